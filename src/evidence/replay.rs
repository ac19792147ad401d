//! Runs a pack's specs again, from its own files and under its recorded date, seed and filter.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::archive::is_plain;
use super::layout::{self, CALLS, FILES, PLAN};
use super::mismatch::{Circumstances, Mismatches};
use super::pack::packed_run;
use super::plan::RULES;
use super::playback::{Playback, RecordedCalls, call_difference, is_builtin};
use super::{Flaw, Pack};
use crate::check::{self, Options, Pricers};
use crate::pricer::{Builtin, Identity, Pricer};
use crate::run::{Change, Kind, Run};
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
    /// How the recorded result differs from the replay's.
    pub(super) result: Mismatches,
    /// How the recorded calls differ from the replay's.
    pub(super) calls: Vec<Change>,
}

pub(crate) fn replay(
    pack: &mut Pack,
    fresh: &Fresh,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Replay, Flaw> {
    let has_red_property =
        (pack.run.checks.all()).count(|it| it.kind == Kind::Property && it.verdict.is_red()) > 0;
    // The recorded checks are read again at the end, so that they and the rows are never both held.
    (pack.run.checks, pack.run.shown) = Default::default();
    let (recorded, plan) = (&pack.run, &pack.plan);
    let circumstances = Circumstances {
        other_rules: plan.rules != RULES,
        other_pricer: fresh.chosen.is_some() || !fresh.others.is_empty(),
    };
    let calls = (pack.archive.stream(CALLS, RecordedCalls::read)).map_err(Flaw::broken)?;
    let (is_complete, differences) = (
        asks_the_same(recorded, has_red_property, circumstances),
        Mutex::default(),
    );
    let others = recorded.with.iter();
    let others = others.map(|(name, it)| (name, it, fresh.others.get(name).copied()));
    let mut playbacks: Vec<Playback> = [(&recorded.pricer.name, &recorded.pricer, fresh.chosen)]
        .into_iter()
        .chain(others)
        .map(|(name, identity, chosen)| Playback {
            name,
            identity,
            models: &plan.models,
            calls: &calls,
            fresh: chosen.or(is_builtin(identity).then_some(&Builtin)),
            drift: Allowance::default(),
            is_complete,
            differences: &differences,
        })
        .collect();

    let folder = tempfile::tempdir().map_err(|error| cannot_unpack(&error))?;
    // The specs get the defaults that they had, whichever pricer answers now.
    let describer = Playback {
        fresh: None,
        ..playbacks[0]
    };
    let suite = unpack(pack, folder.path(), &describer)?;
    // A call does not say which spec made it.
    let drift = circumstances.allowance(widest_drift(&suite));
    playbacks.iter_mut().for_each(|it| it.drift = drift);
    let pricers = Pricers {
        chosen: &playbacks[0],
        // Findings that were limited to the recorded pricer apply to whatever stands in for it.
        name: recorded.pricer.name.clone(),
        others: (playbacks[1..].iter())
            .map(|it| (it.name.to_owned(), it as &dyn Pricer))
            .collect(),
    };
    let options = Options {
        seed: recorded.seed,
        as_of: recorded.as_of,
        only: recorded.only.iter().map(|glob| Glob::new(glob)).collect(),
        snapshots: plan.snapshots.as_ref().map(|it| folder.path().join(it)),
        locked: recorded.locked,
        shrink: plan.shrink,
        one_round: plan.one_round,
        effort: plan.effort,
        reprice: plan.reprice,
        progress: Some(progress),
        ..Options::default()
    };
    let mut run = check::run(&suite, &pricers, &options).map_err(cannot_run)?;
    layout::rename_unpacked(&mut run, folder.path());

    let mut unexpected = Vec::new();
    if calls.has_unasked() {
        let unasked = pack.archive.stream(CALLS, |lines| calls.unasked(lines));
        for (name, request) in unasked.map_err(Flaw::broken)? {
            let playback = playbacks.iter().find(|it| it.name == name);
            match playback.filter(|_| !is_complete) {
                // Asking holds the recorded answer to the built-in one.
                Some(it) if !circumstances.other_pricer => drop(it.price(&[request])),
                Some(_) => {}
                None => {
                    unexpected.push(call_difference(&name, &request, "never made", [None, None]))
                }
            }
        }
    }
    let identities = |is_fresh: bool| {
        let same = playbacks.iter().filter(|it| it.fresh.is_some() == is_fresh);
        same.map(Pricer::identity).collect()
    };
    let (priced, played) = (identities(true), identities(false));
    drop((playbacks, suite));
    drop(calls);
    pack.run = packed_run(&pack.archive)?;
    let mut calls = (differences.into_inner()).unwrap_or_else(PoisonError::into_inner);
    calls.append(&mut unexpected);
    calls.sort_by(|a, b| (&a.id, &a.what).cmp(&(&b.id, &b.what)));
    calls.dedup_by(|a, b| a.id == b.id);
    Ok(Replay {
        result: Mismatches::between(&pack.run, &run, circumstances),
        calls,
        run,
        has_fresh_pricer: circumstances.other_pricer,
        priced,
        played,
    })
}

/// Whether a true replay makes exactly the recorded requests.
///
/// Shrinking stops at a fault, follows the answers, and under other rules may start elsewhere.
fn asks_the_same(recorded: &Run, has_red_property: bool, circumstances: Circumstances) -> bool {
    let may_shrink_otherwise =
        (circumstances.other_rules || !recorded.faults.is_empty()) && has_red_property;
    !circumstances.other_pricer && !may_shrink_otherwise
}

fn widest_drift(suite: &Suite) -> Allowance {
    (suite.specs.iter()).fold(Allowance::default(), |widest, spec| Allowance {
        abs: widest.abs.max(spec.drift.abs),
        rel: widest.rel.max(spec.drift.rel),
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
    let create_folder_of = |path: &Path| fs::create_dir_all(path.with_file_name(""));
    for entry in pack.archive.names() {
        if let Some(path) = entry.strip_prefix(FILES).map(|name| folder.join(name)) {
            let written = pack.archive.stream(entry, |content| {
                let file = create_folder_of(&path).and_then(|()| File::create_new(&path));
                Ok(file.and_then(|mut file| io::copy(content, &mut file)))
            });
            (written.map_err(Flaw::broken)?).map_err(|error| cannot_unpack(&error))?;
        }
    }
    for spec in &plan.specs {
        let path = folder.join(spec);
        for (typed, _) in layout::data_files(&path, spec).map_err(cannot_run)? {
            if !layout::beside(spec, &typed).is_some_and(|name| is_packed(&name)) {
                let fault = format!("{FILES}{spec} reads {typed}, which is not in the pack");
                return Err(Flaw::broken(fault));
            }
            // The way to a file may lead through a folder that holds nothing else.
            create_folder_of(&path.with_file_name(typed)).map_err(|error| cannot_unpack(&error))?;
        }
    }
    let specs: Vec<PathBuf> = plan.specs.iter().map(PathBuf::from).collect();
    let mut suite = Suite::load(folder, &specs, describer).map_err(cannot_run)?;
    // A snapshot without a spec was packed only if the run counted it as orphaned.
    suite.roots = Vec::from_iter(folder.ancestors().last().map(Path::to_owned));
    Ok(suite)
}

fn cannot_unpack(error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot unpack to a temporary folder: {error}"))
        .help("check the free space there, or set TMPDIR")
}

fn cannot_run(refusal: Diagnostic) -> Flaw {
    let place = refusal.place();
    let place = place.map(|it| format!(" ({}:{})", it.file, it.line));
    Flaw::broken(format!(
        "its specs cannot be run: {}{}",
        refusal.message(),
        place.unwrap_or_default()
    ))
}
