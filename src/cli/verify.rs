//! `tieout verify`

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use super::diff::listed;
use super::pricers::{Hired, PricerArgs};
use super::{Exit, console};
use crate::disk;
use crate::evidence::quorum::{self, Vote};
use crate::evidence::replay::{self, Fresh};
use crate::evidence::{self, Decision, Flaw, Pack, Signers};
use crate::run::Verdict;
use crate::value::text::{counted, visible};
use crate::value::{Diagnostic, Place};

const MOST_FAULTS: usize = 20;

/// Check that a pack is intact, who signed it, and that its run can be repeated
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout verify 2026-q1.zip
  tieout verify 2026-q1.zip --signers allowed_signers --require validator,approver --replay

The exit code is about the evidence: a true record of a failed run verifies.")]
pub(super) struct Args {
    /// The pack
    #[arg(value_name = "FILE")]
    pack: PathBuf,
    /// Whose keys to trust: a file of allowed signers, as for ssh-keygen
    #[arg(long, value_name = "FILE")]
    signers: Option<PathBuf>,
    /// The roles that must have approved, each with its own key; any rejection then fails
    #[arg(long, value_name = "ROLE,…", value_delimiter = ',', value_parser = evidence::role, requires = "signers")]
    require: Vec<String>,
    /// Do not count an approval that has conditions
    #[arg(long, requires = "require")]
    unconditional: bool,
    /// The day on which keys must be valid [default: now]
    #[arg(long, value_name = "YYYY-MM-DD", requires = "signers")]
    as_of: Option<Date>,
    /// Run the packed specs again. An external pricer is asked only if `--pricer` names it
    #[arg(long)]
    replay: bool,
    #[command(flatten)]
    pricer: PricerArgs,
}

/// What was found, and what of it keeps the pack from verifying.
#[derive(Default)]
struct Audit {
    lines: Vec<String>,
    faults: Vec<String>,
    pricer_failed: bool,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    verify(args).or_else(|flaw| refuse(&args.pack, flaw))
}

fn verify(args: &Args) -> Result<Exit, Flaw> {
    let hired = args.pricer.hire()?;
    if !args.replay && (args.pricer.pricer.is_some() || !hired.pricers().others.is_empty()) {
        let refusal = Diagnostic::new("a pricer is used only in a replay");
        return Err(refusal.help("add `--replay`").into());
    }
    let signers = args.signers.as_deref().map(Signers::read).transpose()?;
    let bytes = Pack::bytes(&args.pack)?;
    let pack = Pack::open(&bytes)?;
    console::print(&account(&pack))?;
    let mut audit = Audit::default();
    audit.signatures(&pack, signers.as_ref(), args)?;
    if args.replay {
        audit.replay(&pack, &hired, args.pricer.pricer.is_some())?;
    }
    let lines = audit.lines.iter().map(|line| visible(line) + "\n");
    console::print(&lines.collect::<String>())?;
    if !audit.faults.is_empty() {
        let exit = refuse(&args.pack, Flaw::Broken(audit.faults))?;
        return Ok(if audit.pricer_failed {
            Exit::PricerFailed
        } else {
            exit
        });
    }
    console::print(&conclusion(&pack, args))?;
    Ok(Exit::Held)
}

impl Audit {
    fn signatures(
        &mut self,
        pack: &Pack,
        signers: Option<&Signers>,
        args: &Args,
    ) -> Result<(), Diagnostic> {
        let time = args.as_of.map_or(Ok(Timestamp::now()), |day| {
            (Offset::UTC.to_timestamp(day.into())).map_err(|_| {
                Diagnostic::new(format!("{day} is out of range")).help("give a nearer day")
            })
        })?;
        let mut votes = Vec::new();
        for sign_off in &pack.sign_offs {
            let (statement, key) = (&sign_off.statement, sign_off.fingerprint());
            let (role, decision) = (&*statement.role, statement.decision);
            let names = signers.map(|signers| signers.identify(sign_off, time));
            let who = match &names {
                Some(Ok(names)) => names.join(","),
                _ => "an unauthenticated signer".to_owned(),
            };
            let date = statement.date;
            (self.lines).push(format!("{role}: {decision} on {date}, by {who} ({key})"));
            let conditions = statement.conditions.iter();
            self.lines.extend(conditions.map(|it| format!("  - {it}")));
            match names {
                Some(Ok(names)) => votes.push(Vote {
                    role,
                    decision,
                    key,
                    names,
                }),
                Some(Err(why)) => self.faults.push(format!("signed as {role}, but {why}")),
                None => {}
            }
        }
        if pack.sign_offs.is_empty() && signers.is_some() {
            self.faults.push("it is unsigned".to_owned());
        }
        let objections = quorum::objections(&votes, &args.require, args.unconditional);
        self.faults.extend(objections);
        Ok(())
    }

    fn replay(&mut self, pack: &Pack, hired: &Hired, is_chosen: bool) -> Result<(), Flaw> {
        let fresh = Fresh {
            chosen: is_chosen.then(|| hired.chosen()),
            others: hired.pricers().others,
        };
        let mut replay = console::with_progress(|progress| replay::replay(pack, &fresh, progress))?;
        for pricer in &replay.priced {
            self.lines
                .push(format!("Replay: priced afresh by {pricer}."));
        }
        for pricer in &replay.played {
            self.lines.push(format!(
                "Replay: judged the recorded answers of {pricer} again, without running it."
            ));
        }
        let is_same_pricer = replay.run.pricer.files == pack.run.pricer.files;
        if !is_same_pricer {
            let note = "Replay: that pricer's files are not those that the pack records.";
            self.lines.push(note.to_owned());
        }
        if is_chosen || !fresh.others.is_empty() {
            // A fault that was played back is part of the record, and no failure of today's pricer.
            (replay.run.faults)
                .retain(|new| pack.run.faults.iter().all(|it| it.message != new.message));
            let mut faults = replay.run.faults;
            faults.extend(hired.finish());
            let errors = |counts: &crate::run::Counts| counts.get(Verdict::Error);
            self.pricer_failed =
                !faults.is_empty() || errors(&replay.run.counts) > errors(&pack.run.counts);
            let failures = faults
                .iter()
                .map(|it| format!("the pricer failed: {}", it.message));
            self.faults.extend(failures);
        }
        if replay.differences.is_empty() {
            let checks = counted(pack.run.checks.len(), "check");
            self.lines
                .push(format!("Replay: {checks} came out as recorded."));
        } else {
            self.lines.extend(listed(&replay.differences));
            let checks = counted(replay.differences.len(), "check");
            self.faults
                .push(format!("the replay differs from the record in {checks}"));
        }
        Ok(())
    }
}

/// What the pack is evidence of. Whatever qualifies its run comes first.
pub(super) fn account(pack: &Pack) -> String {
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
    let mut lines = vec![
        format!("{outcome}{}: {}.", filter.unwrap_or_default(), run.counts),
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
    lines.iter().map(|line| visible(line) + "\n").collect()
}

/// The last line about a pack that verifies, with all that a reader of that line alone must know.
fn conclusion(pack: &Pack, args: &Args) -> String {
    let any = |decision| (pack.sign_offs.iter()).any(|it| it.statement.decision == decision);
    let mut text = match (&args.signers, args.require.is_empty()) {
        (None, _) if pack.sign_offs.is_empty() => {
            "Intact, but unsigned and unauthenticated.".into()
        }
        (None, _) => "Intact, but unauthenticated: pass `--signers` to check who signed.".into(),
        (Some(_), true) => "Verified.".to_owned(),
        (Some(_), false) => format!("Verified, and signed off by {}.", args.require.join(", ")),
    };
    let remarks = [
        (any(Decision::Reject), " A signer REJECTED it."),
        (any(Decision::Conditional), " Conditions apply."),
        (pack.run.verdict != Verdict::Pass, " The run FAILED."),
        (!pack.run.only.is_empty(), " The run was filtered."),
    ];
    text.extend(remarks.iter().filter(|it| it.0).map(|it| it.1));
    text + "\n"
}

/// Says why the file at `path` is no evidence.
pub(super) fn refuse(path: &Path, flaw: Flaw) -> Result<Exit, Diagnostic> {
    let shown = disk::shown(path);
    let faults = match flaw {
        Flaw::Broken(faults) => faults,
        Flaw::Unusable(refusal) => return Err(refusal),
    };
    let mut lines = vec![format!("FAIL: {shown} does not verify")];
    lines.extend(
        faults
            .iter()
            .take(MOST_FAULTS)
            .map(|it| format!("  - {it}")),
    );
    if faults.len() > MOST_FAULTS {
        lines.push(format!("  and {} more", faults.len() - MOST_FAULTS));
    }
    let text: String = lines.iter().map(|line| visible(line) + "\n").collect();
    console::print(&text).map(|()| Exit::Failed)
}

/// Says which file a refusal is about, where there are several.
pub(super) fn naming(path: &Path, flaw: Flaw) -> Flaw {
    match flaw {
        Flaw::Unusable(refusal) => refusal.at(Place::file(&disk::shown(path))).into(),
        broken => broken,
    }
}
