#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use stratego_base::write_file;

fn write_new(path: &Path) -> io::Result<()> {
    write_file(path, |out| out.write_all(b"new"))
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    write_file(&path, |out| out.write_all(&[0; 100_000]).and(Err(ErrorKind::Other.into()))).unwrap_err();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    symlink("target", &link).unwrap();
    write_new(&link).unwrap();
    fs::set_permissions(&target, Permissions::from_mode(0o750)).unwrap();
    write_new(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_cycle_of_links_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    symlink("loop", folder.path().join("loop")).unwrap();
    write_new(&folder.path().join("loop")).unwrap_err();
}

#[test]
#[cfg(target_os = "linux")]
fn devices_are_written_directly() {
    write_new(Path::new("/dev/null")).unwrap();
    assert_eq!(write_new(Path::new("/dev/full")).unwrap_err().kind(), ErrorKind::StorageFull);
}
