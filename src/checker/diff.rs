//! Reads stored runs, and compares two.

use std::fmt;
use std::path::Path;

use super::verifier::failure_lines;
use crate::disk;
use crate::evidence::diff::{self, Difference};
use crate::evidence::{Flaw, open_run};
use crate::run::Run;
use crate::value::text::visible;
use crate::value::{Diagnostic, Place};

/// How a later run differs from an earlier one. It displays as `tieout diff` prints it.
///
/// ```no_run
/// use tieout::{Checker, Diff, Run};
///
/// let diff = Diff::between(&Run::open("2026-q1.zip")?, &Checker::project().check(["specs"])?);
/// assert!(!diff.is_weakened(), "{diff}");
/// # Ok::<(), tieout::Diagnostic>(())
/// ```
#[derive(Debug, serde::Serialize)]
#[serde(transparent)]
pub struct Diff {
    difference: Difference,
    /// A pricer's fault turns a run red even where no check changes.
    #[serde(skip)]
    has_other_verdict: bool,
}

impl Diff {
    /// Compares the runs.
    pub fn between(before: &Run, after: &Run) -> Self {
        Self {
            difference: Difference::between(before, after),
            has_other_verdict: before.verdict() != after.verdict(),
        }
    }

    /// Whether the later run is easier to pass.
    pub fn is_weakened(&self) -> bool {
        !self.difference.weakened.is_empty()
    }

    /// Whether the verdict of a check, or of the whole run, has changed.
    pub fn has_changed_verdicts(&self) -> bool {
        self.has_other_verdict || !self.difference.verdicts.is_empty()
    }

    /// Whether a value has moved, or drift was accepted.
    pub fn has_moved_values(&self) -> bool {
        !self.difference.moved.is_empty()
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = diff::lines(&self.difference);
        (lines.iter()).try_for_each(|line| writeln!(f, "{}", visible(line)))
    }
}

impl Run {
    /// The run in a pack, or in a saved JSON result.
    ///
    /// # Errors
    /// The file is neither, or is a pack that is not intact.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Diagnostic> {
        Self::read(path.as_ref()).map_err(|flaw| match flaw {
            Flaw::Unusable(refusal) => refusal,
            Flaw::Broken(faults) => {
                Diagnostic::new(failure_lines(path.as_ref(), &faults).join("\n"))
            }
        })
    }

    /// As [`Run::open`], but a pack that is not intact is told from a file that is no pack.
    pub(crate) fn read(path: &Path) -> Result<Self, Flaw> {
        open_run(path).map_err(|flaw| match flaw {
            Flaw::Unusable(why) => why.at(Place::file(&disk::shown(path))).into(),
            broken => broken,
        })
    }
}
