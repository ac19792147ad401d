//! The zip file around a pack: the same bytes for the same entries, and read without trust.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::Path;

use sha2::{Digest, Sha256};
use zip::result::{ZipError, ZipResult};
use zip::write::{SimpleFileOptions, ZipFileBuilder};
use zip::{CompressionMethod, PreparedZipFile, System, ZipArchive, ZipWriter};

use super::Flaw;
use crate::value::Diagnostic;

pub(super) const MOST_MIB: u64 = 8 << 10;
const MOST_ENTRIES: usize = 100_000;

/// A file for the archive, hashed and compressed as it was written.
pub(super) struct Entry {
    pub(super) name: String,
    /// The SHA-256 of its content.
    pub(super) hash: String,
    size: u64,
    file: PreparedZipFile,
}

/// Where an entry's content goes.
struct EntryWriter {
    hash: Sha256,
    size: u64,
    file: ZipFileBuilder,
}

impl Write for EntryWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes)?;
        self.hash.update(bytes);
        self.size += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Entry {
    /// The content that `fill` writes, which is never held whole.
    pub(super) fn new(
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Self, Diagnostic> {
        // The default time is fixed. A higher level costs more than pricing a closed form does,
        // and a workbook is compressed already.
        let (method, level) = match name.ends_with(".xlsx") {
            true => (CompressionMethod::Stored, None),
            false => (CompressionMethod::Deflated, Some(2)),
        };
        let options = SimpleFileOptions::DEFAULT
            .system(System::Unix)
            .unix_permissions(0o644)
            .compression_method(method)
            .compression_level(level);
        let build = || {
            let sink = EntryWriter {
                hash: Sha256::new(),
                size: 0,
                file: ZipFileBuilder::new(name, options)?,
            };
            let mut out = BufWriter::with_capacity(1 << 16, sink);
            fill(&mut out)?;
            let EntryWriter { hash, size, file } = out.into_inner()?;
            Ok(Self {
                name: name.to_owned(),
                hash: format!("{:x}", hash.finalize()),
                size,
                file: file.finish()?,
            })
        };
        build().map_err(|error| Diagnostic::io("write", Path::new(name), &error))
    }

    pub(super) fn of_bytes(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::new(name, |out| out.write_all(bytes))
    }
}

/// A zip of nothing but regular files, each with one name that stays inside its folder.
#[derive(Clone)]
pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// Each file's index.
    files: BTreeMap<String, usize>,
}

/// Whether `name` is a path that leads only down, and that `sha256sum` prints as it is.
pub(super) fn is_plain(name: &str) -> bool {
    let is_odd = |c: char| c.is_control() || c == '\\' || (cfg!(windows) && c == ':');
    !name.contains(is_odd) && name.split('/').all(|part| !matches!(part, "" | "." | ".."))
}

pub(super) fn write(entries: Vec<Entry>) -> Result<Vec<u8>, Diagnostic> {
    refuse_excess(entries.len(), entries.iter().map(|entry| entry.size).sum())?;
    finish(ZipWriter::new(Cursor::default()), entries).map_err(unwritable)
}

fn finish(mut zip: ZipWriter<Cursor<Vec<u8>>>, mut entries: Vec<Entry>) -> ZipResult<Vec<u8>> {
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    for entry in entries {
        zip.add_prepared_file(entry.file)?;
    }
    Ok(zip.finish()?.into_inner())
}

fn unwritable(error: ZipError) -> Diagnostic {
    Diagnostic::new(format!("cannot build the zip: {error}"))
}

fn refuse_excess(entries: usize, bytes: u64) -> Result<(), Diagnostic> {
    let excess = if entries > MOST_ENTRIES {
        "has more than 100,000 entries"
    } else if bytes > MOST_MIB << 20 {
        "unpacks to more than 8 GiB"
    } else {
        return Ok(());
    };
    Err(
        Diagnostic::new(format!("the pack {excess}, which is the limit"))
            .help("split the specs among several packs"),
    )
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Flaw> {
        let damaged = |error| Flaw::broken(format!("the file is not a whole zip archive: {error}"));
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let listed = directory(bytes, zip.central_directory_start());
        let stated = (0..zip.len()).filter_map(|index| Some(zip.by_index_data(index).ok()?.size()));
        refuse_excess(listed.len(), stated.fold(0, u64::saturating_add))?;

        let (mut faults, mut seen) = (Vec::new(), BTreeSet::new());
        for name in listed.into_iter().filter(|name| !seen.insert(*name)) {
            faults.push(format!("{} is repeated", String::from_utf8_lossy(name)));
        }
        let mut files = BTreeMap::new();
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            let kind = entry.unix_mode().unwrap_or(0) & 0o170_000;
            // Zip programs add an entry for each folder, which holds nothing.
            let folder = name.strip_suffix('/').filter(|_| entry.size() == 0);
            if !is_plain(folder.unwrap_or(&name)) || name.as_bytes() != entry.name_raw() {
                faults.push(format!("{name} is not a plain name inside the pack"));
            } else if entry.is_symlink() {
                faults.push(format!("{name} is a symbolic link"));
            } else if folder.is_none() && !matches!(kind, 0 | 0o100_000) {
                faults.push(format!("{name} is not a regular file"));
            } else if folder.is_none() {
                files.insert(name, index);
            }
        }
        if zip.offset() != 0 {
            faults.push("something stands before the archive's first entry".to_owned());
        }
        if !faults.is_empty() {
            return Err(Flaw::Broken(faults));
        }
        // Otherwise another program could unpack other files than those that were hashed.
        zip.validate_header_consistency().map_err(damaged)?;
        Ok(Self { zip, files })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub(super) fn holds(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    /// Gives `consume` the entry's content, which may be no longer than the archive states.
    pub(super) fn stream<T>(
        &self,
        name: &str,
        consume: impl FnOnce(&mut dyn Read) -> io::Result<T>,
    ) -> Result<T, String> {
        let index = (self.files.get(name)).ok_or_else(|| format!("{name} is missing"))?;
        let read = || {
            let mut zip = self.zip.clone();
            let entry = zip.by_index(*index)?;
            let stated = entry.size();
            let mut bounded = entry.take(stated + 1);
            let outcome = consume(&mut bounded);
            if bounded.limit() == 0 {
                return Err(io::Error::other("it is larger than the archive states"));
            }
            outcome
        };
        read().map_err(|error| format!("{name} is damaged: {error}"))
    }

    /// The content of an entry that is never larger than `most` bytes.
    pub(super) fn read(&self, name: &str, most: u64) -> Result<Vec<u8>, String> {
        self.stream(name, |content| {
            let mut bytes = Vec::new();
            if content.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
                return Err(io::Error::other("it is too large for what it should hold"));
            }
            Ok(bytes)
        })
    }

    /// This archive with `entries` added, or put in place of those with their names.
    pub(super) fn with(&self, entries: Vec<Entry>) -> Result<Vec<u8>, Diagnostic> {
        refuse_excess(self.files.len() + entries.len(), 0)?;
        let build = || {
            let (mut old, mut new) = (self.zip.clone(), ZipWriter::new(Cursor::default()));
            for (name, index) in &self.files {
                if entries.iter().all(|entry| entry.name != *name) {
                    new.raw_copy_file(old.by_index_raw(*index)?)?;
                }
            }
            finish(new, entries)
        };
        build().map_err(unwritable)
    }
}

/// The names in the central directory at `start`, with the repeats that the zip crate drops.
fn directory(bytes: &[u8], start: u64) -> Vec<&[u8]> {
    const FIXED: usize = 46;
    let mut rest = bytes.get(start as usize..).unwrap_or_default();
    let next = || {
        let header = rest
            .get(..FIXED)
            .filter(|it| it.starts_with(b"PK\x01\x02"))?;
        let length = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let name = rest.get(FIXED..FIXED + length(28))?;
        rest = rest.get(FIXED + name.len() + length(30) + length(32)..)?;
        Some(name)
    };
    std::iter::from_fn(next).take(MOST_ENTRIES + 1).collect()
}
