//! Verifies a pack: its integrity, its signers and its replay.

use std::fmt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::builder::Checker;
use crate::disk;
use crate::evidence::{self, Audit, Demands, Flaw, Fresh, Pack, Revoked, Signers};
use crate::value::Diagnostic;
use crate::value::text::visible;

const MOST_FAULTS: usize = 20;

/// Verifies packs, as `tieout verify` does. By default it asks only that a pack is intact.
///
/// ```no_run
/// use tieout::{Checker, Verifier};
///
/// let verifier = Verifier::new().signers("allowed_signers").require("validator");
/// let found = verifier.replay(Checker::project()).verify("2026-q1.zip")?;
/// assert!(found.holds(), "{found}");
/// # Ok::<(), tieout::Diagnostic>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Verifier<'a> {
    pub(crate) signers: Option<PathBuf>,
    pub(crate) revoked: Option<PathBuf>,
    pub(crate) roles: Vec<String>,
    pub(crate) unconditional: bool,
    pub(crate) as_of: Option<Timestamp>,
    pub(crate) replay: Option<Checker<'a>>,
}

/// What verifying a pack found. It displays as `tieout verify` prints it.
#[derive(Debug)]
pub struct Verification {
    lines: Vec<String>,
    holds: bool,
    /// Whether a pricer that the verifier chose broke in the replay.
    pub(crate) pricer_failed: bool,
}

impl<'a> Verifier<'a> {
    /// Trusts no key, and replays nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Requires signatures, all by keys in this file of allowed signers.
    pub fn signers(mut self, file: impl Into<PathBuf>) -> Self {
        self.signers = Some(file.into());
        self
    }

    /// Trusts no key in this file of public keys or KRL.
    pub fn revoked(mut self, file: impl Into<PathBuf>) -> Self {
        self.revoked = Some(file.into());
        self
    }

    /// Adds a role that must have approved, with a key of its own among the `signers`.
    pub fn require(mut self, role: &str) -> Self {
        self.roles.push(role.to_owned());
        self
    }

    /// Does not count an approval that has conditions.
    pub fn unconditional(mut self) -> Self {
        self.unconditional = true;
        self
    }

    /// Sets the day or time at which keys must be valid, rather than now.
    ///
    /// # Errors
    /// The text is neither `YYYY-MM-DD` nor a time such as `2026-12-01T12:00:00Z`.
    pub fn as_of(mut self, time: &str) -> Result<Self, Diagnostic> {
        let invalid = |remedy| Diagnostic::new(format!("`{time}` is not a time")).help(remedy);
        self.as_of = Some(evidence::verification_time(time).map_err(invalid)?);
        Ok(self)
    }

    /// Runs the packed specs again. The pricers that `checker` was given are asked afresh; of the
    /// others, the built-in one runs and the rest answer as recorded.
    pub fn replay(mut self, checker: Checker<'a>) -> Self {
        self.replay = Some(checker);
        self
    }

    /// Verifies the pack at `path`. A pack that does not verify is no error.
    ///
    /// # Errors
    /// A file cannot be read, or is over a limit or of a later format.
    pub fn verify(&self, path: impl AsRef<Path>) -> Result<Verification, Diagnostic> {
        let mut lines = Vec::new();
        let (faults, pricer_failed) = match self.audit(path.as_ref(), &mut lines) {
            Ok(audit) => (audit.faults, audit.pricer_failed),
            Err(Flaw::Broken(faults)) => (faults, false),
            Err(Flaw::Unusable(refusal)) => return Err(refusal),
        };
        let holds = faults.is_empty();
        if !holds {
            lines.extend(failure_lines(path.as_ref(), &faults));
        }
        Ok(Verification {
            lines,
            holds,
            pricer_failed,
        })
    }

    fn audit(&self, path: &Path, lines: &mut Vec<String>) -> Result<Audit, Flaw> {
        if self.signers.is_none() && (!self.roles.is_empty() || self.revoked.is_some()) {
            let refusal = Diagnostic::new("no signer is allowed, so no signature can count");
            return Err(refusal.help("call `signers` first").into());
        }
        let role = |text: &String| evidence::role(text).map_err(Diagnostic::new);
        let roles: Vec<String> = self.roles.iter().map(role).collect::<Result<_, _>>()?;
        let resolve = |checker: &Checker<'a>| {
            // Answers from a cache would prove nothing about today's pricer.
            let mut checker = checker.clone();
            checker.choice.cache = None;
            checker.resolve()
        };
        let pricers = self.replay.as_ref().map(resolve).transpose()?;
        let signers = self.signers.as_deref().map(Signers::read).transpose()?;
        let revoked = self.revoked.as_deref().map(Revoked::read).transpose()?;
        let bytes = Pack::bytes(path)?;
        let mut pack = Pack::open(&bytes)?;
        lines.extend(evidence::account(&pack));
        let demands = Demands {
            signers: signers.as_ref(),
            revoked: revoked.as_ref(),
            roles: &roles,
            unconditional: self.unconditional,
            as_of: self.as_of,
        };
        let mut audit = Audit::of(&pack, &demands)?;
        if let Some((checker, set)) = self.replay.as_ref().zip(pricers) {
            let mut others = set.pricers().others;
            others.retain(|name, _| checker.was_given(Some(name)));
            let chosen = checker.was_given(None).then(|| set.chosen());
            let advance = |done, total| set.monitor.advance(done, total);
            let replay = evidence::replay(&mut pack, &Fresh { chosen, others }, &advance)?;
            audit.add_replay(&pack, replay, set.finish());
        }
        lines.append(&mut audit.lines);
        lines.extend((audit.faults.is_empty()).then(|| evidence::conclusion(&pack, &demands)));
        Ok(audit)
    }
}

impl Verification {
    /// Whether the pack meets all that was asked. A true record of a failed run does.
    pub fn holds(&self) -> bool {
        self.holds
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.lines.iter()).try_for_each(|line| writeln!(f, "{}", visible(line)))
    }
}

/// Says why the file at `path` is no evidence.
pub(crate) fn failure_lines(path: &Path, faults: &[String]) -> Vec<String> {
    let mut lines = vec![format!("FAIL: {} does not verify", disk::shown(path))];
    lines.extend((faults.iter().take(MOST_FAULTS)).map(|fault| format!("  - {fault}")));
    if faults.len() > MOST_FAULTS {
        lines.push(format!("  and {} more", faults.len() - MOST_FAULTS));
    }
    lines
}
