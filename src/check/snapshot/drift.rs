//! Gives each table and property a verdict on its drift.

use std::path::Path;
use std::sync::Arc;

use super::changes::{self, Changes};
use super::values::is_gap;
use super::{Snapshot, path_of};
use crate::check::job::Outcome;
use crate::check::plan::Task;
use crate::check::repeat::accept_command;
use crate::check::{Options, cell};
use crate::disk;
use crate::run::{Check, Kind, Run, Verdict};
use crate::spec::Spec;
use crate::value::text::{counted, significant};
use crate::value::{Diagnostic, Place};

/// How many moved values a check lists, and how many lost ones.
const MOST_LISTED: usize = 10;

/// Adds a check for each table and property, or one for the spec if it has no snapshot.
pub(in crate::check) fn judge(
    run: &mut Run,
    spec: &Spec,
    stored: Option<&Snapshot>,
    (tasks, outcomes): (&[Task], &mut [Outcome]),
    folder: &Path,
    options: &Options,
) {
    let file: Arc<str> = disk::shown(&path_of(folder, &spec.name)).into();
    let new_check = |local: &str| Check::new(spec.id(local), Kind::Snapshot, file.clone(), None);
    let Some(stored) = stored else {
        let mut check = new_check("@snapshot");
        let message = "there is no snapshot, so drift goes unnoticed";
        conclude_missing(&mut check, message, options);
        let was_run = tasks.iter().any(|task| task.spec.name == spec.name);
        return run.checks.extend(was_run.then_some(check));
    };
    let mut lacks_gaps = false;
    for (section, mut changes) in changes::by_section(spec, stored, (tasks, outcomes), options) {
        lacks_gaps |= stored.predates_gaps && changes.forget_new_gaps();
        let mut check = new_check(&format!("{section}/@snapshot"));
        let met = changes.met.iter().map(|&at| &stored.values[at]);
        let sizes = met.filter(|it| !is_gap(&it.0)).map(|it| it.1.magnitude());
        let largest = sizes.fold(0.0, f64::max);
        check.weak = cell::is_weak(spec.drift.between(largest, largest), largest);
        match &changes.trouble {
            Some((_, true)) => {
                check.conclude(Verdict::Untested, "not compared, for lack of valid prices");
            }
            Some((error, false)) => cell::conclude_invalid(&mut check, error),
            None if !changes.moved.is_empty() || !changes.lost.is_empty() => {
                conclude_drift(&mut check, &changes, stored, options)
            }
            None if !changes.added.is_empty() => {
                let values = counted(changes.added.len(), "value");
                conclude_missing(&mut check, &format!("the snapshot lacks {values}"), options);
            }
            None if changes.met.is_empty() => continue,
            None => {}
        }
        run.checks.push(check);
    }
    if lacks_gaps {
        let message = "this snapshot does not pin the gaps under findings, so they can grow unseen";
        let remedy = format!(
            "accept again, without `--only`: {}",
            accept_command(options)
        );
        (run.warnings).push(Diagnostic::new(message).at(Place::file(&file)).help(remedy));
    }
}

fn conclude_missing(check: &mut Check, message: &str, options: &Options) {
    let verdict = if options.locked {
        Verdict::Fail
    } else {
        Verdict::Untested
    };
    check.conclude(verdict, message).help = Some(format!("run {}", accept_command(options)));
}

fn conclude_drift(check: &mut Check, changes: &Changes, stored: &Snapshot, options: &Options) {
    let mut parts = Vec::new();
    if let Some(worst) = changes.moves(stored).next().map(|moved| moved.relative()) {
        let size = worst
            .is_finite()
            .then(|| format!(", by up to {} of their size", significant(worst, 2)));
        let total = counted(changes.met.len() + changes.added.len(), "value");
        parts.push(format!(
            "{} of {total} moved{}",
            changes.moved.len(),
            size.unwrap_or_default()
        ));
    }
    if !changes.lost.is_empty() {
        parts.push(format!(
            "the spec no longer checks {}",
            counted(changes.lost.len(), "value")
        ));
    }
    let detail = check.conclude(Verdict::Fail, parts.join("; "));
    detail.moved = (changes.moves(stored).take(MOST_LISTED))
        .chain(changes.losses(stored).take(MOST_LISTED))
        .collect();
    detail.help = Some(format!(
        "if that is intended, run {}",
        accept_command(options)
    ));
}
