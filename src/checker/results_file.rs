//! `--results`: the prices that a system wrote for the exported cases.

use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

use sha2::{Digest, Sha256};

use super::sheet::CaseSheet;
use crate::disk;
use crate::pricer::cases::Cases;
use crate::pricer::results::{Intake, Results};
use crate::pricer::{Fault, Identity, Pricer};
use crate::value::text::decode;
use crate::value::{Answer, Diagnostic, Request, Signature};

const LIMIT_MIB: u64 = 1024;

/// A file that can be understood only once the specs have said which cases it must hold.
pub(super) struct ResultsFile {
    /// The name of its pricer.
    name: String,
    shown: String,
    hash: String,
    /// Emptied once they are understood.
    bytes: Mutex<Vec<u8>>,
    read: OnceLock<(Results, Vec<Diagnostic>)>,
}

impl ResultsFile {
    /// The file that the pricer called `name` has yet to write.
    pub(super) fn empty(name: Option<&str>) -> Self {
        Self {
            name: name.unwrap_or("results").to_owned(),
            shown: String::new(),
            hash: String::new(),
            bytes: Mutex::default(),
            read: OnceLock::new(),
        }
    }

    /// Reads the file once, so that what is hashed is what is parsed.
    pub(super) fn open(path: &Path, name: Option<&str>) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, LIMIT_MIB)?;
        Ok(Self {
            hash: format!("{:x}", Sha256::digest(&bytes)),
            bytes: bytes.into(),
            shown,
            ..Self::empty(name)
        })
    }

    /// Refuses a pricer that is its own challenger.
    pub(super) fn expect_other_than(&self, other: &Self) -> Result<(), Diagnostic> {
        if self.hash != other.hash {
            return Ok(());
        }
        let message = format!(
            "{} and {} hold the same results, byte for byte, so comparing them checks nothing",
            other.shown, self.shown
        );
        Err(Diagnostic::new(message).help("give each pricer the file that it wrote"))
    }

    /// Takes the file's answers, if they are those of these cases. It may hold others too if
    /// `allows_others`.
    pub(super) fn read(&self, cases: Cases, allows_others: bool) -> Result<(), Diagnostic> {
        let layout = CaseSheet::of(&cases);
        let mut intake = Intake::new(&self.shown, cases, allows_others);
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let text = (!bytes.starts_with(b"PK\x03\x04")).then(|| decode(&bytes));
        let is_json = |line: &str| line.trim_start().starts_with('{');
        let warnings = match text.filter(|text| text.trim().is_empty() || text.lines().any(is_json))
        {
            Some(lines) => intake.add_lines(&lines).map(|()| Vec::new())?,
            None => layout.read(&bytes, &self.shown, &mut intake)?,
        };
        let results = intake.finish()?;
        self.read.get_or_init(|| (results, warnings));
        *bytes = Vec::new();
        Ok(())
    }

    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let warnings = self.read.get().map(|(_, warnings)| warnings.clone());
        warnings.unwrap_or_default()
    }
}

impl Pricer for ResultsFile {
    fn identity(&self) -> Identity {
        Identity {
            files: [(self.shown.clone(), self.hash.clone())].into(),
            ..Identity::new(&self.name)
        }
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let (results, _) = (self.read.get()).ok_or_else(|| Fault::new("no results were read"))?;
        Ok(results.answer(requests))
    }
}
