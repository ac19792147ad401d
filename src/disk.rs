//! Reading files within a limit, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

use crate::value::{Diagnostic, Place};

/// The bytes of `path`, which messages call `shown`, if there are at most `limit_mib` MiB.
pub(crate) fn read(path: &Path, shown: &str, limit_mib: u64) -> Result<Vec<u8>, Diagnostic> {
    let limit = limit_mib << 20;
    let unreadable = |error| Diagnostic::io("read", Path::new(shown), &error);
    let file = File::open(path).map_err(unreadable)?;
    let stated = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if stated <= limit {
        bytes.reserve_exact(stated as usize + 1);
        // A pipe or device states no size.
        let mut bounded = file.take(limit + 1);
        bounded.read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if stated.max(bytes.len() as u64) > limit {
        let limit = match limit_mib % 1024 {
            0 => format!("{} GiB", limit_mib / 1024),
            _ => format!("{limit_mib} MiB"),
        };
        return Err(
            Diagnostic::new(format!("the file is over the limit of {limit}"))
                .at(Place::file(shown))
                .help("split it into smaller files"),
        );
    }
    Ok(bytes)
}

/// A file's new content, on disk beside it and not yet in its place.
pub(crate) struct Staged {
    temporary: NamedTempFile,
    target: PathBuf,
}

impl Staged {
    /// Writes and syncs a hidden sibling of `path`. Dropping the result removes it.
    pub(crate) fn new(
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<Self, Diagnostic> {
        let stage = || {
            // A link is written through, not replaced.
            let target = path.canonicalize().unwrap_or_else(|_| absolute(path));
            let existing = fs::metadata(&target).ok();
            let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            if names_folder || existing.as_ref().is_some_and(|found| !found.is_file()) {
                return Err(io::Error::other("it is not a regular file"));
            }
            let folder = target.parent().unwrap_or(Path::new("."));
            fs::create_dir_all(folder)?;
            let temporary = tempfile::Builder::new()
                .prefix(".tieout-")
                .suffix(".tmp")
                .make_in(folder, |name| {
                    File::options()
                        .read(true)
                        .write(true)
                        .create_new(true)
                        .open(name)
                })?;
            if let Some(existing) = existing {
                temporary
                    .as_file()
                    .set_permissions(existing.permissions())?;
            }
            let mut writer = BufWriter::new(temporary.as_file());
            fill(&mut writer)?;
            writer.flush()?;
            drop(writer);
            temporary.as_file().sync_all()?;
            Ok(Self { temporary, target })
        };
        stage().map_err(|error| unwritable(path, &error))
    }

    /// Puts the new content in place, in one step.
    pub(crate) fn commit(self) -> Result<(), Diagnostic> {
        let Self { temporary, target } = self;
        (temporary.persist(&target)).map_err(|failure| unwritable(&target, &failure.error))?;
        // Syncing the folder makes the rename durable; not every system allows it.
        if let Some(Ok(folder)) = target.parent().map(File::open) {
            let _ = folder.sync_all();
        }
        Ok(())
    }
}

/// Replaces `path` with what `fill` writes. After any failure the old file is still whole.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), Diagnostic> {
    Staged::new(path, fill)?.commit()
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::io("write", path, error)
        .help("the file was left as it was; check the path, its permissions and the free space")
}

/// Excludes other writers from `folder` until the result is dropped.
pub(crate) fn lock(folder: &Path) -> Result<File, Diagnostic> {
    let open = || {
        fs::create_dir_all(folder)?;
        if cfg!(unix) {
            File::open(folder)
        } else {
            File::create(folder.join(".tieout-lock"))
        }
    };
    let handle = open().map_err(|error| unwritable(folder, &error))?;
    match handle.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(Diagnostic::new(format!(
            "another tieout is writing to {}",
            folder.display()
        ))
        .help("wait for it to finish, then try again")),
        // Where the file system has no locks, each write is still atomic.
        Ok(()) | Err(fs::TryLockError::Error(_)) => Ok(handle),
    }
}

/// `path` from the root, with links resolved as far as it exists and no `.` or `..`.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(&path).unwrap_or(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(resolved.pop()),
            other => resolved.push(other),
        }
        if resolved.has_root() {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

/// The way from `folder` to `path`, as [`shown`] writes it.
pub(crate) fn relative(folder: &Path, path: &Path) -> String {
    let (folder, path) = (absolute(folder), absolute(path));
    let pairs = folder.components().zip(path.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    shown(
        &up.chain(path.components().skip(shared))
            .collect::<PathBuf>(),
    )
}

/// A path as results and messages give it: the same on every system.
pub(crate) fn shown(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path);
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_original_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.json");
        fs::write(&path, "old").unwrap();
        let outcome = write(&path, |out| {
            out.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_path_that_ends_in_a_slash_does_not_become_a_file() {
        let folder = tempfile::tempdir().unwrap();
        assert!(write(&folder.path().join("packs/"), |_| Ok(())).is_err());
        assert!(!folder.path().join("packs").exists());
    }

    #[test]
    fn a_relative_path_may_climb() {
        assert_eq!(
            relative(Path::new("a/b"), Path::new("a/./c/d.yaml")),
            "../c/d.yaml"
        );
    }
}
