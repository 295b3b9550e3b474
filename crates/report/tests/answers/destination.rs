use std::{fs, io, path::Path};

use maxncsp_report::Destination;

use crate::Result;

fn write(path: &Path, text: &str) -> Result {
    Ok(Destination::new(path)?.write(|out| out.write_all(text.as_bytes()))?)
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("result.json");
    let destination = Destination::new(&path)?;
    assert_eq!(fs::read_dir(&folder)?.count(), 0);
    write(&path, "old")?;
    let failure = destination.write(|out| {
        out.write_all(&[b'x'; 100_000])?;
        Err(io::Error::other("the disk is full"))
    });
    assert!(failure.unwrap_err().to_string().ends_with("result.json: the disk is full"));
    assert_eq!((fs::read_to_string(&path)?.as_str(), fs::read_dir(&folder)?.count()), ("old", 1));
    Ok(())
}

#[test]
fn a_path_that_cannot_be_written_is_refused_beforehand() -> Result {
    let folder = tempfile::tempdir()?;
    let locked = folder.path().join("locked");
    write(&locked, "")?;
    let mut permissions = fs::metadata(&locked)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions)?;
    for (name, cause) in [
        ("none/a.json", "folder does not exist"),
        (".", "a folder"),
        ("new/", "a folder"),
        ("locked", "read-only"),
    ] {
        let message = Destination::new(folder.path().join(name)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(Destination::new(folder.path().join("n".repeat(300))).is_err());
    Ok(())
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() -> Result {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir()?;
    let [link, file, plain, ring] = ["link", "file", "plain", "ring"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("file", &link)?;
    write(&link, "first")?;
    fs::write(&plain, "")?;
    assert_eq!(mode(&file), mode(&plain));

    fs::set_permissions(&file, fs::Permissions::from_mode(0o640))?;
    write(&link, "second")?;
    assert_eq!(
        (link.is_symlink(), fs::read_to_string(&file)?.as_str(), mode(&file)),
        (true, "second", 0o640)
    );
    assert!(Destination::new(&link)?.replaces(folder.path().join("./file")));
    assert!(!Destination::new(&link)?.replaces(&plain));

    symlink("ring", &ring)?;
    assert!(Destination::new(&ring).is_err());
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_written_through() -> Result {
    use std::{io::Write, os::fd::AsRawFd};
    let mut log = tempfile::NamedTempFile::new()?;
    log.write_all(b"before, ")?;
    write(format!("/dev/fd/{}", log.as_raw_fd()).as_ref(), "after")?;
    assert_eq!(fs::read_to_string(&log)?, "before, after");
    Ok(())
}
