//! Reading a pack, or a bare result.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::archive::{self, Archive};
use super::layout::{CALLS, NOTE, PAGE, PLAN, RESULT, WORKBOOK};
use super::plan::{self, ReplayPlan};
use super::{Flaw, SignOff, manifest, signoff};
use crate::disk;
use crate::run::{Run, refuse_other_format};
use crate::value::Diagnostic;
use crate::value::text::decode;

const MOST_PLAN_BYTES: u64 = 64 << 20;

/// A pack that is intact: it holds what its manifest lists, and every signature is over that.
///
/// Whose keys they are is a further question.
pub(crate) struct Pack<'a> {
    pub(crate) run: Run,
    /// The SHA-256 of the manifest, which identifies the pack whoever has signed it.
    pub(crate) manifest: String,
    pub(super) sign_offs: Vec<SignOff>,
    pub(super) plan: ReplayPlan,
    pub(super) archive: Archive<'a>,
}

impl<'a> Pack<'a> {
    /// The bytes of a pack or a result.
    pub(crate) fn bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
        disk::read(path, &disk::shown(path), archive::MOST_MIB)
    }

    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self, Flaw> {
        let archive = Archive::open(bytes)?;
        let manifest = manifest::check(&archive)?;
        let plan = archive.read(PLAN, MOST_PLAN_BYTES).map_err(Flaw::broken)?;
        refuse_other_format(&plan, "packs", plan::FORMAT)?;
        let plan = serde_json::from_slice(&plan)
            .map_err(|error| Flaw::broken(format!("{PLAN} is damaged: {error}")))?;
        let mut needed = [NOTE, CALLS, PAGE, WORKBOOK].into_iter();
        if let Some(name) = needed.find(|name| !archive.holds(name)) {
            return Err(Flaw::broken(format!("{name} is missing")));
        }
        let sign_offs = signoff::read_all(&archive, &manifest)?;
        let run = packed_run(&archive)?;
        Ok(Self {
            run,
            manifest,
            sign_offs,
            plan,
            archive,
        })
    }

    /// How many files it holds.
    pub(super) fn size(&self) -> usize {
        self.archive.names().count()
    }
}

pub(super) fn packed_run(archive: &Archive) -> Result<Run, Flaw> {
    let parse = |json: &mut dyn Read| Ok(serde_json::from_reader(BufReader::new(json))?);
    let run = archive.stream(RESULT, parse).map_err(Flaw::broken)?;
    consistent(run).map_err(|why| Flaw::broken(format!("{RESULT} is damaged: {why}")))
}

/// The run in the file at `path`. A sound result is read as a stream, since it may be very large.
pub(crate) fn open_run(path: &Path) -> Result<Run, Flaw> {
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let streamed =
        file.and_then(|file| serde_json::from_reader::<_, Run>(BufReader::new(file)).ok());
    let streamed = streamed.filter(|run| run.format == Run::FORMAT);
    match streamed.and_then(|run| consistent(run).ok()) {
        Some(run) => Ok(run),
        None => read_run(&Pack::bytes(path)?),
    }
}

/// The run in a pack, or in the output of `--format json`.
pub(crate) fn read_run(bytes: &[u8]) -> Result<Run, Flaw> {
    if bytes.starts_with(b"PK") {
        return Pack::open(bytes).map(|pack| pack.run);
    }
    // A shell on Windows redirects output as UTF-16.
    let text = decode(bytes);
    let parsed = serde_json::from_str::<Run>(&text);
    if !parsed.as_ref().is_ok_and(|run| run.format == Run::FORMAT) {
        refuse_other_format(text.as_bytes(), "results", Run::FORMAT)?;
    }
    let run = parsed
        .map_err(|error| error.to_string())
        .and_then(consistent);
    run.map_err(|why| {
        Diagnostic::new(format!("this is neither a pack nor a result: {why}"))
            .help("give a file from `tieout pack` or `tieout check --format json`")
            .into()
    })
}

/// The run in order, if its verdict follows from its checks.
fn consistent(mut run: Run) -> Result<Run, String> {
    let stated = (run.verdict, run.breakdown().to_string());
    run.settle();
    if stated != (run.verdict, run.breakdown().to_string()) {
        return Err("its verdict or counts do not follow from its checks".to_owned());
    }
    Ok(run)
}
