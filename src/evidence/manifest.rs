//! The manifest: the SHA-256 of every entry, as `sha256sum` writes it.

use std::collections::BTreeMap;
use std::io;

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::Flaw;
use super::archive::{Archive, Entry};
use super::layout::{MANIFEST, SIGNATURES};
use crate::value::Diagnostic;

const MOST_BYTES: u64 = 64 << 20;

pub(super) fn is_hash(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|c| matches!(c, b'0'..=b'9' | b'a'..=b'f'))
}

pub(super) fn write(entries: &[Entry]) -> Result<Entry, Diagnostic> {
    let hashes: BTreeMap<_, _> = entries.iter().map(|it| (&it.name, &it.hash)).collect();
    Entry::new(MANIFEST, |out| {
        (hashes.iter()).try_for_each(|(name, hash)| writeln!(out, "{hash}  {name}"))
    })
}

/// The manifest's own hash, if the archive holds what it lists and, signatures apart, no more.
pub(super) fn check(archive: &Archive) -> Result<String, Flaw> {
    let bytes = archive.read(MANIFEST, MOST_BYTES).map_err(Flaw::broken)?;
    let text = String::from_utf8_lossy(&bytes);
    let listed = parse(&text).map_err(Flaw::broken)?;
    let fault = |(name, stated): (&&str, &&str)| {
        let found = archive.stream(name, |content| {
            let mut hash = Sha256::new();
            io::copy(content, &mut hash).map(|_| format!("{:x}", hash.finalize()))
        });
        match found {
            Ok(found) => (found != *stated).then(|| format!("{name} was changed")),
            Err(fault) => Some(fault),
        }
    };
    let mut faults: Vec<String> = listed.par_iter().filter_map(fault).collect();
    let is_added = |name: &&str| {
        !listed.contains_key(name) && *name != MANIFEST && !name.starts_with(SIGNATURES)
    };
    let added = archive.names().filter(is_added);
    faults.extend(added.map(|name| format!("{name} was added")));
    if faults.is_empty() {
        Ok(format!("{:x}", Sha256::digest(&bytes)))
    } else {
        Err(Flaw::Broken(faults))
    }
}

/// Hashes by name.
fn parse(text: &str) -> Result<BTreeMap<&str, &str>, String> {
    let mut listed = BTreeMap::new();
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let parts = line.strip_suffix('\n').and_then(|it| it.split_once("  "));
        match parts {
            Some((hash, name)) if is_hash(hash) && listed.insert(name, hash).is_none() => {}
            _ => return Err(format!("{MANIFEST} is damaged at line {}", index + 1)),
        }
    }
    Ok(listed)
}
