//! The cache of `stratego run`.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use crate::Folder;

fn part(number: u32) -> String {
    format!("module part strategies part = !{number}")
}

fn two_modules() -> Folder {
    Folder::new().file("main.str", "module main imports part strategies main = part").file("lib/part.str", part(1))
}

fn run(folder: &Folder) -> String {
    folder.stratego(&["run", "-I", "lib", "main.str"]).succeeds()
}

/// Each entry and its inode, which changes when it is written again.
fn entries(folder: &Folder) -> Vec<(PathBuf, u64)> {
    let listed = fs::read_dir(folder.path(".cache/stratego")).into_iter().flatten().map(Result::unwrap);
    listed.map(|entry| (entry.path(), entry.metadata().unwrap().ino())).collect()
}

#[test]
fn the_second_run_compiles_nothing_and_other_options_do() {
    let folder = two_modules();
    folder.stratego(&["run", "--no-cache", "-I", "lib", "main.str"]).succeeds();
    assert_eq!(entries(&folder), []);
    assert_eq!(run(&folder), "1\n");
    let first = entries(&folder);
    assert_eq!(run(&folder), "1\n");
    assert_eq!((first.len(), &first), (1, &entries(&folder)));
    folder.stratego(&["run", "-O0", "-I", "lib", "main.str"]).succeeds();
    assert_eq!(entries(&folder).len(), 2);
}

#[test]
fn edits_and_shadowing_files_are_noticed() {
    let folder = two_modules();
    run(&folder);
    let edited_at = fs::metadata(folder.path("lib/part.str")).unwrap().modified().unwrap();
    folder.write("lib/part.str", part(2));
    fs::File::open(folder.path("lib/part.str")).unwrap().set_modified(edited_at).unwrap();
    assert_eq!(run(&folder), "2\n");
    folder.write("part.str", part(3));
    assert_eq!(run(&folder), "3\n");
    fs::remove_file(folder.path("part.str")).unwrap();
    assert_eq!(run(&folder), "2\n");
}

#[test]
fn a_new_module_under_a_wildcard_is_noticed() {
    let folder = Folder::new().file("main.str", "module main imports all/- strategies main = f <+ !0");
    folder.write("all/a.str", "module all/a strategies f = fail");
    assert_eq!(run(&folder), "0\n");
    folder.write("all/b.str", "module all/b strategies f = !1");
    assert_eq!(run(&folder), "1\n");
}

#[test]
fn warnings_are_repeated() {
    let folder = Folder::new().file("p.str", "module another-name strategies main = !1");
    let [first, second] = [(); 2].map(|()| folder.stratego(&["run", "p.str"]).stderr);
    assert!(first.contains("another-name") && first == second, "{first}{second}");
}

#[test]
fn a_damaged_entry_and_an_unusable_folder_are_harmless() {
    let folder = two_modules();
    run(&folder);
    let (path, _) = &entries(&folder)[0];
    let mut bytes = fs::read(path).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    for damaged in [&bytes[..], &bytes[..30], b""] {
        fs::write(path, damaged).unwrap();
        assert_eq!(run(&folder), "1\n");
    }
    assert_eq!(run(&two_modules().file(".cache", "not a folder")), "1\n");
}

#[test]
fn concurrent_runs_agree() {
    let folder = two_modules();
    std::thread::scope(|scope| (0..6).for_each(|_| _ = scope.spawn(|| assert_eq!(run(&folder), "1\n"))));
    assert_eq!(entries(&folder).len(), 1);
}

#[test]
fn the_size_is_bounded() {
    let folder = two_modules();
    (0..300).for_each(|number| folder.write(&format!(".cache/stratego/{number}"), ""));
    fs::File::create(folder.path(".cache/stratego/large")).unwrap().set_len(200 << 20).unwrap();
    run(&folder);
    assert_eq!(entries(&folder).len(), 256);
    assert!(!folder.path(".cache/stratego/large").exists());
}

#[test]
fn a_program_can_come_from_a_pipe() {
    let script = "for n in 1 2; do echo \"module stdin strategies main = !$n\" | stratego run /dev/stdin; done";
    assert_eq!(Folder::new().shell(script).succeeds(), "1\n2\n");
}
