//! `--results`: the prices that a system wrote for the exported cases.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use sha2::{Digest, Sha256};

use super::sheet::Layout;
use crate::check::{self, Options};
use crate::disk;
use crate::pricer::cases::Cases;
use crate::pricer::results::{Intake, Results};
use crate::pricer::{Fault, Identity};
use crate::project::Mappings;
use crate::spec::Suite;
use crate::value::text::decode;
use crate::value::{Answer, Diagnostic, Request};

const LIMIT_MIB: u64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Pricer")]
pub(super) struct ResultsArg {
    /// Take the prices from this file, priced for `tieout cases`: JSON Lines, CSV or xlsx
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
}

impl ResultsArg {
    pub(super) fn file(&self) -> Result<Option<ResultsFile>, Diagnostic> {
        let Some(path) = &self.results else {
            return Ok(None);
        };
        let shown = disk::shown(path);
        Ok(Some(ResultsFile {
            bytes: disk::read(path, &shown, LIMIT_MIB)?,
            shown,
            read: OnceLock::new(),
        }))
    }
}

/// A file that can be understood only once the specs have said which cases it must hold.
#[derive(Default)]
pub(super) struct ResultsFile {
    shown: String,
    bytes: Vec<u8>,
    read: OnceLock<(Results, Vec<Diagnostic>)>,
}

impl ResultsFile {
    pub(super) fn identity(&self) -> Identity {
        let hash = format!("{:x}", Sha256::digest(&self.bytes));
        Identity {
            files: [(self.shown.clone(), hash)].into(),
            ..Identity::new("results")
        }
    }

    /// Takes the file's answers, if they are those of exactly these cases.
    pub(super) fn read(&self, cases: Cases) -> Result<(), Diagnostic> {
        let layout = Layout::of(&cases);
        let mut intake = Intake::new(&self.shown, cases);
        let text = (!self.bytes.starts_with(b"PK\x03\x04")).then(|| decode(&self.bytes));
        let is_json = |line: &str| line.trim_start().starts_with('{');
        let warnings = match text.filter(|text| text.trim().is_empty() || text.lines().any(is_json))
        {
            Some(lines) => intake.add_lines(&lines).map(|()| Vec::new())?,
            None => layout.read(Path::new(&self.shown), &self.shown, &mut intake)?,
        };
        let results = intake.finish()?;
        self.read.get_or_init(|| (results, warnings));
        Ok(())
    }

    pub(super) fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let (results, _) = (self.read.get()).ok_or_else(|| Fault::new("no results were read"))?;
        Ok(requests
            .iter()
            .map(|request| results.answer(request))
            .collect())
    }

    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        let warnings = self.read.get().map(|(_, warnings)| warnings.clone());
        warnings.unwrap_or_default()
    }
}

/// All that a run asks of the pricer called `name`, behind its `mappings`.
pub(super) fn cases(
    suite: &Suite,
    name: &str,
    mappings: &Mappings,
    options: &Options,
) -> Result<Cases, Diagnostic> {
    let requests = check::requests(suite, name, options)?;
    if requests.is_empty() {
        return Err(
            Diagnostic::new("there is no case to price, so nothing would be checked")
                .help("a check whose inputs depend on outputs needs a pricer that can be called"),
        );
    }
    let theirs = |ours: Request| {
        mappings.expect_inputs(ours.model(), ours.inputs())?;
        mappings.request(&ours).map_err(|refusal| {
            Diagnostic::new(refusal.to_string()).help("guard the expression with `if(…)`")
        })
    };
    requests.into_iter().map(theirs).collect()
}
