use super::{BlockStage, BlockTask, Case, files_in, solid};
use crate::pipeline::blocks::files;
use crate::scan::Input;
use ndarray::Array3;
use std::fs;
use std::time::Duration;
use tempfile::tempdir;

fn ball() -> Array3<u8> {
    solid([100, 24, 24], |[x, y, z]| (x - 62.0).hypot(y - 11.0).hypot(z - 12.0) < 9.0)
}

#[test]
fn a_rerun_does_only_what_is_left_and_gives_the_same_bytes() {
    let (mut case, [whole, resumed]) = (Case::new(None), [(); 2].map(|()| tempdir().unwrap()));
    (case.options.cells, case.options.thickness) = (true, true);
    let (outcome, all) = case.run_until(&ball(), whole.path(), None).unwrap();
    let (_, before) = case.run_until(&ball(), resumed.path(), Some("measures")).unwrap();
    // The blocks are kept, though these workers would have had others.
    case.request.workers = 9;
    assert_eq!(case.run_until(&ball(), resumed.path(), None).unwrap().1, all - before);
    let files = files_in(whole.path());
    assert!(
        files.keys().any(|name| name.starts_with("cells.zarr"))
            && files == files_in(resumed.path())
    );
    assert_eq!(case.run_until(&ball(), whole.path(), None).unwrap(), (outcome, 0));

    let lost = files.keys().find(|name| name.starts_with("mesh")).unwrap();
    fs::remove_file(whole.path().join(lost)).unwrap();
    case.run(&ball(), whole.path()).unwrap();
    assert!(files == files_in(whole.path()));

    // Nothing of that run stays beside one without cells.
    let mut plain = Case::new(Some("summary"));
    assert!(plain.run(&ball(), whole.path()).unwrap_err().to_string().contains("exists already"));
    plain.request.force = true;
    plain.run(&ball(), whole.path()).unwrap();
    assert_eq!(
        Vec::from_iter(files_in(whole.path()).into_keys()),
        [std::path::Path::new("summary.json")]
    );
}

#[test]
fn another_build_shares_no_task_and_its_workers_are_refused() {
    let (case, folder, staging, array) =
        (Case::new(None), tempdir().unwrap(), tempdir().unwrap(), ball());
    case.run_until(&array, folder.path(), Some("write")).unwrap();
    let other = Case { build: "another", ..case.clone() };
    let job = &other.plan(&Input::from_array(array.view()), folder.path(), staging.path()).unwrap();
    let (task, first) = (
        BlockTask { job, read: &case.read, options: &case.options, progress: &() },
        BlockStage::ALL[0],
    );
    assert_eq!(first.pending(&task).unwrap(), [0]);
    assert!(first.run(&task, 0).unwrap_err().to_string().contains("another build"));
}

#[test]
fn a_folder_of_format_1_is_replaced_only_when_asked_and_never_mixed_in() {
    for is_finished in [false, true] {
        let (mut case, folder) = (Case::new(Some("summary,normals")), tempdir().unwrap());
        let key = "0123456789abcdef";
        let run = format!(
            r#"{{"options": {{"key": "{key}"}}, "files": ["normals.pvtp", "regions.csv", "run.json"]}}"#
        );
        let started = [
            format!("blocks/{key}-x0-y0-z0.vtp"),
            format!(".work/{key}/0-parts.json"),
            ".work/bits-abc/0".into(),
        ];
        let finished = ["normals.pvtp", "regions.csv", "run.json"].map(String::from);
        let old = Vec::from_iter(started.iter().chain(finished.iter().filter(|_| is_finished)));
        for path in old
            .iter()
            .copied()
            .chain([&"blocks/mine.vtp".into()])
            .map(|name| folder.path().join(name))
        {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, &run).unwrap();
        }
        let is_as_it_was = |name: &&String| {
            fs::read_to_string(folder.path().join(name)).is_ok_and(|text| text == run)
        };
        if is_finished {
            assert!(
                case.run(&ball(), folder.path())
                    .unwrap_err()
                    .to_string()
                    .contains("exists already")
            );
            assert!(old.iter().all(is_as_it_was));
            case.request.force = true;
        }
        case.run(&ball(), folder.path()).unwrap();
        assert!(!old.iter().any(is_as_it_was) && is_as_it_was(&&"blocks/mine.vtp".into()));
        assert!(!fs::read_to_string(folder.path().join("normals.pvtp")).unwrap().contains(key));
    }
}

#[test]
fn a_file_that_shows_late_is_waited_for_unless_the_run_has_ended() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("late/0");
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| files::get::<u32>(&path));
        std::thread::sleep(Duration::from_millis(50));
        files::put(&path, &7u32).unwrap();
        assert_eq!(reader.join().unwrap().unwrap(), 7);
    });
    let given_up = folder.path().join(".work").join(format!("{}x/scan/0", files::STAGING_PREFIX));
    assert!(files::get::<u32>(&given_up).is_err() && files::put(&given_up, &7u32).is_err());
    assert!(!folder.path().join(".work").exists());
}
