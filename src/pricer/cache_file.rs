//! `--cache`: answers kept on disk, so that a later command need not ask for them.
//!
//! The file is JSON Lines and is only ever appended to. A line that a kill or a full disk cut
//! short does not parse, and is skipped.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use super::Identity;
use super::wire::{self, Reading};
use crate::disk;
use crate::value::{Answer, Diagnostic, Key, Outputs, Request};

/// The first line. No other file is ever appended to.
const HEADER: &[u8] = b"{\"tieout_cache\":1}\n";

#[derive(Serialize, Deserialize)]
struct Line<O> {
    key: String,
    /// Null withdraws an earlier line.
    outputs: Option<O>,
}

pub(crate) struct CacheFile {
    shown: String,
    file: File,
    /// What the file held when it was opened, so that timing does not change what is reused.
    known: HashMap<u128, Outputs>,
    reused: AtomicUsize,
    /// The keys written since then, by pricer.
    added: Mutex<HashMap<Key, Vec<u128>>>,
    /// After the first failure nothing more is written.
    write_error: OnceLock<io::Error>,
}

/// The part of a cache that belongs to one pricer.
pub(crate) struct PricerCache<'a> {
    cache: &'a CacheFile,
    pricer: Key,
}

impl CacheFile {
    /// Reads the file, or creates it.
    pub(crate) fn open(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let unusable = |error| Diagnostic::io("use the cache", path, &error);
        std::fs::create_dir_all(path.parent().unwrap_or(path)).map_err(unusable)?;
        let mut options = File::options();
        let file = options.read(true).append(true).create(true).open(path);
        let file = file.map_err(unusable)?;
        let mut header = Vec::new();
        let is_file = file.metadata().map_err(unusable)?.is_file();
        if is_file {
            let mut start = (&file).take(HEADER.len() as u64);
            start.read_to_end(&mut header).map_err(unusable)?;
        }
        let Some(missing) = HEADER.strip_prefix(&*header).filter(|_| is_file) else {
            let message = format!("{shown} is not a cache, and was left as it is");
            return Err(Diagnostic::new(message).help("give `--cache` a file of its own"));
        };
        let (known, is_cut) = read_lines(BufReader::new(&file)).map_err(unusable)?;
        let cache = Self {
            shown,
            file,
            known,
            reused: AtomicUsize::new(0),
            added: Mutex::default(),
            write_error: OnceLock::new(),
        };
        cache.append(if is_cut { b"\n" } else { missing });
        Ok(cache)
    }

    pub(crate) fn of(&self, pricer: &Identity) -> PricerCache<'_> {
        let mut line = Vec::new();
        wire::write_line(&mut line, pricer);
        let (cache, pricer) = (self, Key::of(&line));
        PricerCache { cache, pricer }
    }

    /// How many answers were taken from the file.
    pub(crate) fn reused(&self) -> usize {
        self.reused.load(Ordering::Relaxed)
    }

    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        let message = format!("cannot add to {}: {}", self.shown, self.write_error.get()?);
        Some(Diagnostic::new(message).help("what it holds is still good; check the free space"))
    }

    /// One write for each line, so that threads and other commands may append too.
    fn append(&self, line: &[u8]) {
        if self.write_error.get().is_none()
            && let Err(error) = (&self.file).write_all(line)
        {
            self.write_error.get_or_init(|| error);
        }
    }
}

/// The outputs by key, and whether the last line lacks its end.
fn read_lines(mut input: impl BufRead) -> io::Result<(HashMap<u128, Outputs>, bool)> {
    let (mut known, mut line, mut is_cut) = (HashMap::new(), Vec::new(), false);
    while wire::read_line(&mut input, &mut line)? != Reading::End {
        is_cut = !line.ends_with(b"\n");
        if let Ok(Line { key, outputs }) = serde_json::from_slice(&line)
            && let Ok(key) = u128::from_str_radix(&key, 16)
        {
            match outputs {
                Some(outputs) => known.insert(key, outputs),
                None => known.remove(&key),
            };
        }
    }
    Ok((known, is_cut))
}

impl PricerCache<'_> {
    pub(crate) fn get(&self, request: &Request) -> Option<Outputs> {
        let outputs = self.cache.known.get(&self.key(request))?;
        self.cache.reused.fetch_add(1, Ordering::Relaxed);
        Some(outputs.clone())
    }

    /// Only outputs are kept: an `error` may be passing, like a database that is down.
    pub(crate) fn add(&self, request: &Request, answer: &Answer) {
        let key = self.key(request);
        self.with_added(|added| added.push(key));
        self.write(key, answer.as_ref().ok());
    }

    /// Takes back all that was added since the file was opened.
    pub(crate) fn withdraw(&self) {
        for key in self.with_added(std::mem::take) {
            self.write(key, None);
        }
    }

    fn with_added<T>(&self, change: impl FnOnce(&mut Vec<u128>) -> T) -> T {
        let mut added = (self.cache.added.lock()).unwrap_or_else(PoisonError::into_inner);
        change(added.entry(self.pricer).or_default())
    }

    fn write(&self, key: u128, outputs: Option<&Outputs>) {
        let (key, mut line) = (format!("{key:032x}"), Vec::new());
        wire::write_line(&mut line, &Line { key, outputs });
        self.cache.append(&line);
    }

    fn key(&self, request: &Request) -> u128 {
        u128::from_be_bytes(Key::of([self.pricer.0, request.key().0].as_flattened()).0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{Inputs, Refusal};

    fn request(x: u8) -> Request {
        Request::new("m", Inputs::new().with("x", f64::from(x)))
    }

    fn outputs(x: u8) -> Outputs {
        Outputs::new().with("y", f64::from(x) + 0.1 + 0.2)
    }

    #[test]
    fn a_file_cut_at_any_byte_opens_gives_no_wrong_answer_and_grows_again() {
        let folder = tempfile::tempdir().unwrap();
        let (path, pricer) = (folder.path().join("cache"), Identity::new("desk"));
        let open = || CacheFile::open(&path).unwrap();
        (0..2).for_each(|x| open().of(&pricer).add(&request(x), &Ok(outputs(x))));
        let whole = std::fs::read(&path).unwrap();
        for length in 0..=whole.len() {
            std::fs::write(&path, &whole[..length]).unwrap();
            open().of(&pricer).add(&request(2), &Ok(outputs(2)));
            let cache = open();
            let found = [0, 1, 2].map(|x| cache.of(&pricer).get(&request(x)));
            let lines = whole[..length].windows(2).filter(|it| it == b"}}").count();
            let kept = [lines > 0, lines > 1, true];
            assert_eq!(
                found,
                [0, 1, 2].map(|x| kept[x as usize].then(|| outputs(x)))
            );
        }
    }

    #[test]
    fn a_withdrawn_answer_and_another_pricers_are_not_reused() {
        let folder = tempfile::tempdir().unwrap();
        let (path, pricer) = (folder.path().join("cache"), Identity::new("desk"));
        let cache = CacheFile::open(&path).unwrap();
        (0..2).for_each(|x| cache.of(&pricer).add(&request(x), &Ok(outputs(x))));
        (cache.of(&pricer)).add(&request(0), &Err(Refusal::new("answered twice")));
        let cache = CacheFile::open(&path).unwrap();
        assert_eq!(cache.of(&pricer).get(&request(0)), None);
        assert_eq!(cache.of(&pricer).get(&request(1)), Some(outputs(1)));
        assert_eq!(cache.of(&pricer.with_version("2")).get(&request(1)), None);
        assert_eq!(cache.reused(), 1);
    }
}
