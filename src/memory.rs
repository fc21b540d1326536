//! How much memory is left, and giving it back.

use crate::error::{Error, Result};
use std::fs::read_to_string;
use std::path::Path;

/// Fails when `bytes` more do not fit. `what` is the plural subject of the message.
pub(crate) fn require(bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
    const NOT_WORTH_ASKING: u64 = 64 << 20;
    match (bytes > NOT_WORTH_ASKING).then(available).flatten() {
        Some(left) if left < bytes => Err(Error::TooLarge(format!(
            "{} need about {} MiB of memory, and only {} MiB are free; \
             try --crop, or --smooth if the scan is noisy",
            what(),
            bytes >> 20,
            left >> 20
        ))),
        _ => Ok(()),
    }
}

/// Zeroed memory for one value a surfel, which the threads that fill it touch first.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(surfels: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(surfels)
        .map_err(|()| Error::TooLarge(format!("{surfels} surfels do not fit in memory")))
}

/// The most memory that this process has held, in bytes.
pub(crate) fn peak() -> Option<u64> {
    kibibytes("/proc/self/status", "VmHWM:")
}

/// Gives freed memory back to the system. glibc would keep it for blocks of the same size and
/// thread, which the next stage does not ask for.
pub(crate) fn release() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only takes the allocator's own locks, and touches no block in use.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Makes every large block go back to the system when freed. It holds for the whole process.
pub(crate) fn release_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these set two thresholds under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

/// Windows can lend what is free of its memory and page file. macOS compresses and swaps on demand,
/// so there only what exceeds the whole memory is refused.
#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let free = system.available_memory() + system.free_swap();
    let left = if cfg!(target_os = "macos") { free.max(system.total_memory()) } else { free };
    // Systems that the crate does not know give 0.
    (system.total_memory() > 0).then_some(left)
}

#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    let system = kibibytes("/proc/meminfo", "MemAvailable:")
        .map(|free| free + kibibytes("/proc/meminfo", "SwapFree:").unwrap_or(0));
    let under = |limit: Option<u64>, used: &str| {
        Some(limit?.saturating_sub(kibibytes("/proc/self/status", used)?))
    };
    let address_space = under(number_after("/proc/self/limits", "Max address space"), "VmSize:");
    let data = under(number_after("/proc/self/limits", "Max data size"), "VmData:");
    let own = kibibytes("/proc/self/status", "VmRSS:").unwrap_or(0);
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = left_in_groups(Path::new("/sys/fs/cgroup"), &groups, own);
    [system, address_space, data, group].into_iter().flatten().min()
}

/// What is left under the limits of a container or a batch system, after all that share them.
/// `groups` lists this process's control groups, of version 1 or 2, and `own` is what it holds.
#[cfg(any(target_os = "linux", test))]
fn left_in_groups(root: &Path, groups: &str, own: u64) -> Option<u64> {
    let left = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, usage, prefix) = match controllers {
            "" => (root.to_owned(), "memory.max", "memory.current", ""),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes", "memory.usage_in_bytes", "total_")
            }
            _ => return None,
        };
        let left_at = |level: &Path| {
            let number = |file: &str, key: &str| number_after(root.join(level).join(file), key);
            // Usage counts cached files, such as the scan itself, which the kernel gives up on demand.
            let cached = ["active_file", "inactive_file", "slab_reclaimable"]
                .map(|key| number("memory.stat", &format!("{prefix}{key} ")).unwrap_or(0));
            let used = number(usage, "").map_or(own, |all| all.saturating_sub(cached.iter().sum()));
            Some(number(limit, "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left_at).min()
    };
    groups.lines().filter_map(left).min()
}

fn kibibytes(file: &str, key: &str) -> Option<u64> {
    number_after(file, key).map(|count| count << 10)
}

fn number_after(file: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::left_in_groups;

    fn left(groups: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        left_in_groups(root.path(), groups, 50)
    }

    #[test]
    fn what_others_in_a_group_hold_is_not_free_but_cached_files_are() {
        let job = [
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "900\n"),
            ("job/memory.stat", "anon 600\nfile 330\ninactive_file 200\nactive_file 100\n"),
            ("job/step/memory.max", "800\n"),
            ("job/step/memory.current", "50\n"),
        ];
        assert_eq!(left("0::/job/step\n", &job), Some(400));
        let first_version = [
            ("memory/job/memory.limit_in_bytes", "1000\n"),
            ("memory/job/memory.usage_in_bytes", "900\n"),
            ("memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 200\n"),
        ];
        assert_eq!(left("5:pids:/\n4:cpu,memory:/job\n0::/\n", &first_version), Some(300));
    }

    #[test]
    fn a_group_may_have_no_limit_or_no_account() {
        assert_eq!(left("0::/", &[("memory.max", "max\n"), ("memory.current", "9\n")]), None);
        assert_eq!(left("0::/unseen", &[("memory.max", "1000\n")]), Some(950));
    }
}
