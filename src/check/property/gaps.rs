//! Pins how badly each claim under a finding fails, so that it cannot grow worse unseen.

use super::runner::PropertyRunner;
use super::tally::Tally;
use crate::check::job::{Job, Options, Outcome, SNAPSHOT_SEED};
use crate::check::snapshot::gap_key;
use crate::value::{Allowance, Value};

/// Compares each claim's worst gap, and its number of failing samples, with the snapshot's.
///
/// Both are measured on the first stage under the snapshot's seed, whatever the run's is.
pub(super) fn observe<'a>(
    runner: &PropertyRunner<'a>,
    tally: &Tally<'a>,
    comparisons: usize,
    outcome: &mut Outcome,
) {
    let job = runner.job;
    let Some(snapshot) = job.snapshot else {
        return;
    };
    let key = |what: &str, claim: &str| gap_key(&job.section.name, what, claim);
    let mut claims = runner.group.claims.iter();
    let is_stored = claims.any(|claim| snapshot.holds(&key("worst-gap", &claim.text)));
    let options = Options {
        seed: SNAPSHOT_SEED,
        ..job.options.clone()
    };
    let reseeded_job = Job {
        options: &options,
        snapshot: None,
        ..*job
    };
    let reseeded = (is_stored && job.options.seed != SNAPSHOT_SEED).then(|| {
        let runner = PropertyRunner::new(&reseeded_job, runner.property, runner.group);
        let mut reseeded = runner.tally(comparisons, tally.terms);
        runner.first_stage(tally.terms, outcome, &mut |sample, points| {
            reseeded.add(sample, points);
        });
        (reseeded.errors.iter()).for_each(|error| outcome.note(&error.what));
        outcome.faults.extend(runner.crashes.take());
        reseeded
    });
    let tally = reseeded.as_ref().unwrap_or(tally);
    for (judge, stats) in tally.judges.iter().zip(&tally.claim_stats) {
        let (gap, drift) = (stats.worst_gap, job.spec.drift);
        // A gap is a difference, so it may move as far as its two sides may.
        let allowance = Allowance {
            abs: (2.0 * drift.between(gap.size, gap.size)).max(gap.tolerance),
            rel: drift.rel,
        };
        let lacks_witness = judge.without_witness().is_some() && !stats.witnessed;
        let failing = match stats.breaches {
            0 if lacks_witness => Value::from("no witness"),
            count => Value::from(count as f64),
        };
        let mut add = |what, allowance: Allowance, value: &Value| {
            let key = key(what, &judge.claim.text);
            (outcome.observed).add(snapshot, &key, value, &|a, b| allowance.allows(a, b));
        };
        add("worst-gap", allowance, &gap.width.into());
        add("failing-samples", Allowance::default(), &failing);
    }
}
