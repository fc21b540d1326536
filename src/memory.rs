//! How much memory is left, where the system says (Linux), and giving it back.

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

fn available() -> Option<u64> {
    let system = kibibytes("/proc/meminfo", "MemAvailable:")
        .map(|free| free + kibibytes("/proc/meminfo", "SwapFree:").unwrap_or(0));
    let under = |limit: Option<u64>, used: &str| {
        Some(limit?.saturating_sub(kibibytes("/proc/self/status", used)?))
    };
    let address_space = under(number_after("/proc/self/limits", "Max address space"), "VmSize:");
    let data = under(number_after("/proc/self/limits", "Max data size"), "VmData:");
    [system, address_space, data, under(group_limit(), "VmRSS:")].into_iter().flatten().min()
}

/// The limit that a container or a batch system has set, in version 1 or 2 of control groups.
fn group_limit() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limit = |line: &str| {
        let (root, file, group) = match line.split_once(":memory:") {
            Some((_, group)) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            None => ("/sys/fs/cgroup", "memory.max", line.strip_prefix("0::")?),
        };
        let levels = Path::new(group.trim_start_matches('/')).ancestors();
        levels.filter_map(|level| number_after(Path::new(root).join(level).join(file), "")).min()
    };
    groups.lines().filter_map(limit).min()
}

fn kibibytes(file: &str, key: &str) -> Option<u64> {
    number_after(file, key).map(|count| count << 10)
}

fn number_after(file: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}
