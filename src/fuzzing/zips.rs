//! Checksums stop a fuzzer at the skin of a zip, so an input may instead stand for one entry.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Write};

use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// A zip's contents by name.
#[derive(Clone)]
pub(super) struct Entries(BTreeMap<String, Vec<u8>>);

impl Entries {
    pub(super) fn of(zip: &[u8]) -> Self {
        let mut zip = ZipArchive::new(Cursor::new(zip)).expect("a zip");
        let entry = |index| {
            let (mut file, mut bytes) = (zip.by_index(index).ok()?, Vec::new());
            file.read_to_end(&mut bytes).expect("a whole entry");
            Some((String::from_utf8_lossy(file.name_raw()).into(), bytes))
        };
        Self((0..).map_while(entry).collect())
    }

    /// If the first line of `input` names an entry: that name, and the zip with the rest in it.
    pub(super) fn edited<'a>(&self, input: &'a [u8]) -> Option<(&'a str, Self)> {
        let (name, rest) = input.split_at(input.iter().position(|byte| *byte == b'\n')?);
        let name = str::from_utf8(name).ok()?;
        let mut edited = self.0.contains_key(name).then(|| self.clone())?;
        edited.0.insert(name.to_owned(), rest[1..].to_vec());
        Some((name, edited))
    }

    /// What a forger would make of a pack: no signatures, and a manifest that fits.
    pub(super) fn forged(mut self) -> Self {
        self.0.retain(|name, _| !vouches(name));
        let line = |(name, bytes)| format!("{:x}  {name}\n", Sha256::digest(bytes));
        let manifest: String = self.0.iter().map(line).collect();
        self.0.insert(MANIFEST.to_owned(), manifest.into());
        self
    }

    pub(super) fn zip(&self) -> Vec<u8> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let stored = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored);
        for (name, bytes) in &self.0 {
            zip.start_file(name, stored).expect("a new name");
            zip.write_all(bytes).expect("memory");
        }
        zip.finish().expect("memory").into_inner()
    }
}

const MANIFEST: &str = "SHA256SUMS";

/// Whether a pack's entry vouches for the others.
pub(super) fn vouches(name: &str) -> bool {
    name == MANIFEST || name.starts_with("signatures/")
}
