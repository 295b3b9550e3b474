//! Files that appear whole or not at all.

use std::{
    fs::{self, File, OpenOptions},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::internal::printable;

const MOST_LINKS: usize = 40;

/// A file that cannot be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", printable(&path.to_string_lossy()))]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

impl WriteError {
    /// The kind of the cause.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }
}

/// A path that has been found writable, so that a long search does not end in a lost answer.
///
/// A regular file is replaced in one step and keeps its permissions; a symbolic link to it stays a link.
/// A device or a pipe, such as `/dev/stdout`, is written directly.
#[derive(Clone, Debug)]
pub struct Destination {
    path: PathBuf,
    /// The regular file that the path leads to, or will.
    file: Option<PathBuf>,
}

impl Destination {
    /// Checks that `path` can be written. Nothing is changed or left behind.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self, WriteError> {
        let path = path.into();
        match writable_file(&path) {
            Ok(file) => Ok(Self { path, file }),
            Err(cause) => Err(WriteError { path, cause }),
        }
    }

    /// The path as it was given.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is a device or a pipe.
    #[must_use]
    pub fn is_stream(&self) -> bool {
        self.file.is_none()
    }

    /// Whether writing would replace the file at `other`, however the two paths are spelled.
    #[must_use]
    pub fn replaces(&self, other: impl AsRef<Path>) -> bool {
        self.file.is_some() && self.file == resolve(other.as_ref()).ok().flatten()
    }

    /// Writes what `content` produces. If that or anything else fails, a regular file stays as it was.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), WriteError> {
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            content(&mut out)?;
            out.flush()
        };
        let written = match &self.file {
            None => OpenOptions::new().append(true).open(&self.path).and_then(|stream| fill(&stream)),
            Some(file) => temporary_beside(file).and_then(|temporary| {
                if let Ok(old) = fs::metadata(file) {
                    // Some file systems have no permissions, which is no reason to lose the answer.
                    let _ = temporary.as_file().set_permissions(old.permissions());
                }
                fill(temporary.as_file())?;
                temporary.as_file().sync_all()?;
                temporary.persist(file).map(drop).map_err(|failure| failure.error)
            }),
        };
        written.map_err(|cause| WriteError { path: self.path.clone(), cause })
    }
}

fn writable_file(path: &Path) -> io::Result<Option<PathBuf>> {
    let Some(file) = resolve(path)? else { return Ok(None) };
    if let Ok(old) = fs::metadata(&file) {
        if old.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        OpenOptions::new().append(true).open(&file)?;
    }
    temporary_beside(&file)?;
    Ok(Some(file))
}

/// The one spelling of the regular file that `path` leads to, even if it does not exist yet; `None` for a stream.
fn resolve(path: &Path) -> io::Result<Option<PathBuf>> {
    let is_a_folder = || io::Error::new(ErrorKind::IsADirectory, "it names a folder, not a file");
    let exists = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(is_a_folder()),
        Ok(found) if !found.is_file() => return Ok(None),
        Ok(_) => true,
        Err(error) if error.kind() == ErrorKind::NotFound => false,
        Err(error) => return Err(error),
    };
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(is_a_folder());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (folder, name) = path.parent().zip(path.file_name()).ok_or_else(is_a_folder)?;
        let folder = fs::canonicalize(folder).map_err(|error| match error.kind() {
            ErrorKind::NotFound => io::Error::new(ErrorKind::NotFound, "its folder does not exist"),
            _ => error,
        })?;
        // An open descriptor may lead to a regular file, which its owner is still writing.
        if exists && (folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
            return Ok(None);
        }
        let file = folder.join(name);
        match fs::read_link(&file) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(fs::canonicalize(&file).unwrap_or(file))),
        }
    }
    Err(io::Error::other("too many symbolic links"))
}

fn temporary_beside(file: &Path) -> io::Result<NamedTempFile> {
    // Opened by hand so that it has a new file's usual permissions, and errors do not name it.
    let open = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".maxncsp-").make_in(file.parent().unwrap_or(file), open)
}
