//! What `verify` makes of an intact pack: its run, its signers and its replay, as lines of text.

use jiff::Timestamp;

use super::diff::listed;
use super::plan::RULES;
use super::quorum::{self, AllowedSignOff};
use super::replay::Replay;
use super::{Decision, Pack, Revoked, Signers};
use crate::pricer::Fault;
use crate::report::digest::high_findings_clause;
use crate::run::{Run, Verdict};
use crate::value::Diagnostic;
use crate::value::text::counted;

/// What the verifier asks of the signatures.
pub(crate) struct Demands<'a> {
    pub(crate) signers: Option<&'a Signers>,
    pub(crate) revoked: Option<&'a Revoked>,
    /// The roles that must have approved.
    pub(crate) roles: &'a [String],
    /// Whether an approval with conditions falls short.
    pub(crate) unconditional: bool,
    /// The time at which keys must be valid, if not now.
    pub(crate) as_of: Option<Timestamp>,
}

/// What was found, and what of it keeps the pack from verifying.
#[derive(Default)]
pub(crate) struct Audit {
    pub(crate) lines: Vec<String>,
    pub(crate) faults: Vec<String>,
    /// Whether a pricer that the verifier chose broke in the replay.
    pub(crate) pricer_failed: bool,
}

impl Audit {
    /// Judges the signatures.
    pub(crate) fn of(pack: &Pack, demands: &Demands) -> Result<Self, Diagnostic> {
        let time = demands.as_of.unwrap_or_else(Timestamp::now);
        let (mut audit, mut allowed) = (Self::default(), Vec::new());
        for sign_off in &pack.sign_offs {
            let (statement, key) = (&sign_off.statement, sign_off.fingerprint());
            let (role, decision) = (&*statement.role, statement.decision);
            let signature = &sign_off.signature;
            let names = match demands.revoked {
                Some(revoked) if revoked.covers(&signature.key)? => {
                    Some(Err("the key is revoked".to_owned()))
                }
                _ => demands.signers.map(|it| it.identify(signature, time)),
            };
            let who = match &names {
                Some(Ok(names)) => names.join(","),
                _ => "an unauthenticated signer".to_owned(),
            };
            let date = statement.date;
            (audit.lines).push(format!("{role}: {decision} on {date}, by {who} ({key})"));
            let conditions = statement.conditions.iter();
            audit.lines.extend(conditions.map(|it| format!("  - {it}")));
            match names {
                Some(Ok(names)) => allowed.push(AllowedSignOff {
                    role,
                    decision,
                    key,
                    names,
                }),
                Some(Err(why)) => audit.faults.push(format!("signed as {role}, but {why}")),
                None => {}
            }
        }
        if pack.sign_offs.is_empty() && demands.signers.is_some() {
            audit.faults.push("it is unsigned".to_owned());
        }
        let objections = quorum::objections(&allowed, demands.roles, demands.unconditional);
        audit.faults.extend(objections);
        Ok(audit)
    }

    /// Judges a replay, whose pricers gave `last_faults` as they ended.
    pub(crate) fn add_replay(&mut self, pack: &Pack, replay: Replay, last_faults: Vec<Fault>) {
        let mut say = |line: String| self.lines.push(format!("Replay: {line}."));
        for pricer in &replay.priced {
            say(format!("priced afresh by {pricer}"));
        }
        for pricer in &replay.played {
            say(format!(
                "judged the recorded answers of {pricer} again, without running it"
            ));
        }
        if replay.run.pricer.files != pack.run.pricer.files {
            say("that pricer's files are not those that the pack records".to_owned());
        }
        if replay.run.pricer.packages != pack.run.pricer.packages {
            say("that pricer's packages are not those that the pack records".to_owned());
        }
        if replay.has_fresh_pricer {
            let errors = |run: &Run| run.counts.get(Verdict::Error);
            let has_more_errors = errors(&replay.run) > errors(&pack.run);
            // A fault that was played back is part of the record, and no failure of today's pricer.
            let mut faults = replay.run.faults;
            faults.retain(|new| pack.run.faults.iter().all(|it| it.message != new.message));
            faults.extend(last_faults);
            self.pricer_failed = has_more_errors || !faults.is_empty();
            let failure = |fault: &Fault| format!("the pricer failed: {}", fault.message);
            self.faults.extend(faults.iter().map(failure));
        }
        let unrepeated = [
            (!pack.run.power.is_empty(), "its power"),
            (pack.run.diagnoses.is_some(), "its diagnoses"),
            (
                pack.run.previous.is_some(),
                "its comparison with the previous pack",
            ),
        ];
        for (_, part) in unrepeated.iter().filter(|it| it.0) {
            say(format!("did not repeat {part}"));
        }
        let result = &replay.result;
        let differences = [
            (&result.checks, "check"),
            (&result.specs, "spec"),
            (&replay.calls, "call"),
        ];
        let differences = differences.iter().filter(|(list, _)| !list.is_empty());
        let counts: Vec<String> = (differences
            .clone()
            .map(|(list, noun)| counted(list.len(), noun)))
        .collect();
        if counts.is_empty() {
            let checks = counted(pack.run.checks.len() - result.explained.len(), "check");
            say(format!("{checks} came out as recorded"));
        } else {
            let counts = counts.join(" and ");
            (self.faults).push(format!("the replay differs from the record in {counts}"));
            if pack.plan.rules != RULES {
                say(String::from(
                    "the pack was made under other rules than this tieout's, so a difference may \
                     be a verdict that was corrected since, and no edit; to tell, replay it with \
                     the tieout that made it",
                ));
            }
        }
        self.lines
            .extend(differences.flat_map(|(list, _)| listed(list)));
        if !result.explained.is_empty() {
            self.lines.push(format!(
                "Replay: {} kept the verdict but not the details, under rules that were corrected after this pack was made:",
                counted(result.explained.len(), "check")
            ));
            self.lines.extend(listed(&result.explained));
        }
    }
}

/// What the pack is evidence of. Whatever qualifies its run comes first.
pub(crate) fn account(pack: &Pack) -> Vec<String> {
    let run = &pack.run;
    let outcome = match run.verdict {
        Verdict::Pass => "The run passed",
        Verdict::Error => "The run FAILED, for lack of prices",
        _ => "The run FAILED",
    };
    let filter = (!run.only.is_empty()).then(|| format!(", FILTERED to {}", run.only.join(", ")));
    let commit = (run.provenance.as_ref()).map(|state| {
        let changes = state.dirty.then_some(" with uncommitted changes");
        format!(", commit {}{}", state.commit, changes.unwrap_or_default())
    });
    let grave = high_findings_clause(run);
    let mut lines = vec![
        format!(
            "{outcome}{}: {}{grave}.",
            filter.unwrap_or_default(),
            run.breakdown()
        ),
        format!(
            "Pricer {}, tieout {}, seed {}, as of {}{}.",
            run.pricer,
            run.tieout,
            run.seed,
            run.as_of,
            commit.unwrap_or_default()
        ),
    ];
    lines.extend(run.previous.iter().map(|previous| {
        let weakened = counted(previous.weakened.len(), "check");
        format!("Follows {}, with {weakened} weakened.", previous.manifest)
    }));
    let files = counted(pack.size(), "file");
    lines.push(format!("Intact: {files}, manifest {}", pack.manifest));
    lines
}

/// The last line about a pack that verifies, with all that a reader of that line alone must know.
pub(crate) fn conclusion(pack: &Pack, demands: &Demands) -> String {
    let any = |decision| (pack.sign_offs.iter()).any(|it| it.statement.decision == decision);
    let mut text = match (demands.signers, demands.roles.is_empty()) {
        (None, _) if pack.sign_offs.is_empty() => {
            "Intact, but unsigned and unauthenticated.".into()
        }
        (None, _) => "Intact, but unauthenticated: pass `--signers` to check who signed.".into(),
        (Some(_), true) => "Verified.".to_owned(),
        (Some(_), false) => format!("Verified, and signed off by {}.", demands.roles.join(", ")),
    };
    let remarks = [
        (any(Decision::Reject), " A signer REJECTED it."),
        (any(Decision::Conditional), " Conditions apply."),
        (pack.run.verdict != Verdict::Pass, " The run FAILED."),
        (!pack.run.only.is_empty(), " The run was filtered."),
    ];
    text.extend(remarks.iter().filter(|it| it.0).map(|it| it.1));
    text
}
