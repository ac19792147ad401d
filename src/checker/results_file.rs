//! `--results`: the prices that a system wrote for the exported cases.

use std::path::Path;
use std::sync::OnceLock;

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
#[derive(Default)]
pub(super) struct ResultsFile {
    shown: String,
    bytes: Vec<u8>,
    read: OnceLock<(Results, Vec<Diagnostic>)>,
}

impl ResultsFile {
    /// Reads the file once, so that what is hashed is what is parsed.
    pub(super) fn open(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        Ok(Self {
            bytes: disk::read(path, &shown, LIMIT_MIB)?,
            shown,
            read: OnceLock::new(),
        })
    }

    /// Takes the file's answers, if they are those of exactly these cases.
    pub(super) fn read(&self, cases: Cases) -> Result<(), Diagnostic> {
        let layout = CaseSheet::of(&cases);
        let mut intake = Intake::new(&self.shown, cases);
        let text = (!self.bytes.starts_with(b"PK\x03\x04")).then(|| decode(&self.bytes));
        let is_json = |line: &str| line.trim_start().starts_with('{');
        let warnings = match text.filter(|text| text.trim().is_empty() || text.lines().any(is_json))
        {
            Some(lines) => intake.add_lines(&lines).map(|()| Vec::new())?,
            None => layout.read(&self.bytes, &self.shown, &mut intake)?,
        };
        let results = intake.finish()?;
        self.read.get_or_init(|| (results, warnings));
        Ok(())
    }

    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let warnings = self.read.get().map(|(_, warnings)| warnings.clone());
        warnings.unwrap_or_default()
    }
}

impl Pricer for ResultsFile {
    fn identity(&self) -> Identity {
        let hash = format!("{:x}", Sha256::digest(&self.bytes));
        Identity {
            files: [(self.shown.clone(), hash)].into(),
            ..Identity::new("results")
        }
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let (results, _) = (self.read.get()).ok_or_else(|| Fault::new("no results were read"))?;
        Ok(requests
            .iter()
            .map(|request| results.answer(request))
            .collect())
    }
}
