//! Runs a pack's specs again, from its own files and under its recorded date, seed and filter.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::archive::is_plain;
use super::calls::{Playback, Transcript};
use super::diff::{self, Difference, pairs};
use super::layout::{self, CALLS, FILES, PLAN};
use super::{Flaw, Pack};
use crate::check::{self, Options, Pricers};
use crate::pricer::{Builtin, Identity, Pricer};
use crate::run::{Change, Check, Run};
use crate::spec::Suite;
use crate::value::id::Glob;
use crate::value::{Allowance, Diagnostic};

/// The pricers that the verifier has chosen to ask again, in place of their recorded answers.
#[derive(Default)]
pub(crate) struct Fresh<'a> {
    pub(crate) chosen: Option<&'a dyn Pricer>,
    pub(crate) others: BTreeMap<String, &'a dyn Pricer>,
}

pub(crate) struct Replay {
    pub(super) run: Run,
    /// Whether the verifier chose any pricer.
    pub(super) has_fresh_pricer: bool,
    /// The pricers that were asked again.
    pub(super) priced: Vec<Identity>,
    /// The pricers whose recorded answers were judged again.
    pub(super) played: Vec<Identity>,
    /// From what the pack records to what the replay found. Empty if it reproduces.
    pub(super) differences: Vec<Change>,
}

pub(crate) fn replay(
    pack: &Pack,
    fresh: &Fresh,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Replay, Flaw> {
    let (recorded, plan) = (&pack.run, &pack.plan);
    let is_builtin = |it: &Identity| it.name == Builtin::NAME && it.command.is_none();
    let builtin = |it: &Identity| is_builtin(it).then_some(&Builtin as &dyn Pricer);
    let mut cast = vec![(&recorded.pricer.name, &recorded.pricer, fresh.chosen)];
    cast.extend(
        (recorded.with.iter()).map(|(name, it)| (name, it, fresh.others.get(name).copied())),
    );
    for (_, identity, pricer) in &mut cast {
        *pricer = pricer.or_else(|| builtin(identity));
    }
    let played = cast.iter().filter(|(.., pricer)| pricer.is_none());
    let played: Vec<Identity> = played.map(|(_, identity, _)| (*identity).clone()).collect();
    let priced = cast.iter().filter_map(|(.., it)| it.map(Pricer::identity));
    let priced = priced.collect();
    let transcript = if played.is_empty() {
        Transcript::default()
    } else {
        (pack.archive.stream(CALLS, Transcript::read)).map_err(Flaw::broken)?
    };
    let playbacks: Vec<Playback> = (cast.iter())
        .map(|(name, identity, _)| Playback {
            name,
            identity,
            models: &plan.models,
            transcript: &transcript,
        })
        .collect();
    let pricer = |index: usize| cast[index].2.unwrap_or(&playbacks[index]);
    let pricers = Pricers {
        chosen: pricer(0),
        // Findings that were limited to the recorded pricer apply to whatever stands in for it.
        name: recorded.pricer.name.clone(),
        others: (1..cast.len())
            .map(|index| (cast[index].0.clone(), pricer(index)))
            .collect(),
    };

    let folder = tempfile::tempdir().map_err(|error| no_room(&error))?;
    let suite = unpack(pack, folder.path(), &playbacks[0])?;
    let options = Options {
        seed: recorded.seed,
        as_of: recorded.as_of,
        only: recorded.only.iter().map(|glob| Glob::new(glob)).collect(),
        snapshots: plan.snapshots.as_ref().map(|it| folder.path().join(it)),
        locked: recorded.locked,
        shrink: plan.shrink,
        one_round: plan.one_round,
        progress: Some(progress),
        ..Options::default()
    };
    let run = check::run(&suite, &pricers, &options).map_err(unplayable)?;
    Ok(Replay {
        differences: differences(recorded, &run),
        run,
        has_fresh_pricer: fresh.chosen.is_some() || !fresh.others.is_empty(),
        priced,
        played,
    })
}

/// Writes the pack's files to `folder` and loads its specs, which can then read no others.
fn unpack(pack: &Pack, folder: &Path, describer: &dyn Pricer) -> Result<Suite, Flaw> {
    let plan = &pack.plan;
    let is_packed = |name: &str| pack.archive.holds(&format!("{FILES}{name}"));
    let stray_folder = (plan.snapshots.iter()).find(|it| !it.is_empty() && !is_plain(it));
    if let Some(name) = (plan.specs.iter().find(|it| !is_packed(it))).or(stray_folder) {
        let fault = format!("{PLAN} names {name}, which is not in the pack");
        return Err(Flaw::broken(fault));
    }
    let make_way = |path: &Path| fs::create_dir_all(path.with_file_name(""));
    for entry in pack.archive.names() {
        if let Some(path) = entry.strip_prefix(FILES).map(|name| folder.join(name)) {
            let written = pack.archive.stream(entry, |content| {
                let file = make_way(&path).and_then(|()| File::create_new(&path));
                Ok(file.and_then(|mut file| io::copy(content, &mut file)))
            });
            (written.map_err(Flaw::broken)?).map_err(|error| no_room(&error))?;
        }
    }
    for spec in &plan.specs {
        let path = folder.join(spec);
        for (typed, _) in layout::data_files(&path, spec).map_err(unplayable)? {
            if !layout::beside(spec, &typed).is_some_and(|name| is_packed(&name)) {
                let fault = format!("{FILES}{spec} reads {typed}, which is not in the pack");
                return Err(Flaw::broken(fault));
            }
            // The way to a file may lead through a folder that holds nothing else.
            make_way(&path.with_file_name(typed)).map_err(|error| no_room(&error))?;
        }
    }
    let specs: Vec<PathBuf> = plan.specs.iter().map(PathBuf::from).collect();
    let mut suite = Suite::load(folder, &specs, describer).map_err(unplayable)?;
    // A snapshot without a spec was packed only if the run counted it as orphaned.
    suite.roots = Vec::from_iter(folder.ancestors().last().map(Path::to_owned));
    Ok(suite)
}

fn no_room(error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot unpack to a temporary folder: {error}"))
        .help("check the free space there, or set TMPDIR")
}

fn unplayable(refusal: Diagnostic) -> Flaw {
    let place = refusal.place();
    let place = place.map(|it| format!(" ({}:{})", it.file, it.line));
    Flaw::broken(format!(
        "its specs cannot be run: {}{}",
        refusal.message(),
        place.unwrap_or_default()
    ))
}

/// Across releases only verdicts and numbers are compared, since wording may change.
fn differences(recorded: &Run, replayed: &Run) -> Vec<Change> {
    let drifts: BTreeMap<&str, Allowance> = (replayed.specs.iter())
        .map(|spec| (&*spec.name, spec.drift))
        .collect();
    let verdict = |check: Option<&Check>| check.map(|check| check.verdict);
    let differ = |(id, was, now): (&str, Option<&Check>, Option<&Check>)| {
        let (Some(was), Some(now)) = (was, now) else {
            return Some(diff::change(id, "verdict", verdict(was), verdict(now)));
        };
        let drift = drifts.get(now.spec()).copied().unwrap_or_default();
        let near = |a: Option<f64>, b: Option<f64>| {
            a == b || a.zip(b).is_some_and(|(a, b)| drift.allows(a, b))
        };
        let number = |check: &Check| check.actual.as_ref()?.as_number();
        let is_near = number(was).is_some() && near(number(was), number(now));
        Some(if was.verdict != now.verdict {
            diff::change(id, "verdict", Some(was.verdict), Some(now.verdict))
        } else if diff::has_moved(was, now) && !is_near {
            diff::change(id, "value", was.actual.as_ref(), now.actual.as_ref())
        } else if was.cell.is_some() && was.expected != now.expected {
            diff::change(id, "expected", was.expected.as_ref(), now.expected.as_ref())
        } else if !near(was.tolerance, now.tolerance.filter(|it| it.is_finite())) {
            diff::change(id, "tolerance", was.tolerance, now.tolerance)
        } else {
            return None;
        })
    };
    let checks = pairs(&recorded.checks, &replayed.checks);
    let differences: Vec<Change> = checks.filter_map(differ).collect();
    if differences.is_empty() && recorded.tieout == replayed.tieout {
        // Nor may the record claim more than the specs ask, such as a wider domain.
        return Difference::between(recorded, replayed).weakened;
    }
    differences
}
