//! Shares a search's budget among its stages, and runs them.

use std::collections::HashSet;

use super::guided;
use super::mixed::MixedDraws;
use super::rng::SearchRng;
use super::trials::{Sinks, Trials, key};
use crate::check::property::extent::{Extent, Position};
use crate::check::property::runner::PropertyRunner;
use crate::check::property::sample::Sample;
use crate::spec::Test;

/// The guided search remembers every sample, so more than this many go to special values instead.
const MOST_GUIDED: usize = 100_000;

/// What the search of one group of claims may price.
#[derive(Clone, Copy)]
pub(in crate::check::property) struct Budget {
    /// Samples, of which the first `special` do not depend on any price.
    all: usize,
    special: usize,
    /// Points, which `continuous` needs even with no search.
    bisection: usize,
}

impl Budget {
    pub(in crate::check::property) fn of(runner: &PropertyRunner) -> Self {
        let (property, sampler) = (runner.property, runner.sampler);
        let is_done = sampler.whole_domain(property.cases).is_some();
        let all = if is_done {
            0
        } else {
            runner.search.div_ceil(sampler.points_per_sample())
        };
        let bisects = matches!(runner.group.claims[0].test, Test::Continuous { .. });
        // A date has many special values and a long scan, and seldom a slope to follow.
        let has_dates = property.over.iter().any(|it| Extent::of(it).is_date());
        let special = match has_dates {
            _ if bisects || sampler.whole_domain(all).is_some() => all,
            true => (4 * all).div_ceil(5),
            false => all.div_ceil(2),
        };
        let is_noisy = property.claims().any(|claim| claim.noise.is_some());
        let is_unguided = is_noisy || runner.job.options.one_round;
        Self {
            all: if is_unguided { special } else { all },
            special,
            bisection: usize::from(bisects) * 2 * runner.search.max(4 * property.cases),
        }
    }

    /// A bound on the samples whose comparisons can fail.
    pub(in crate::check::property) fn samples(&self) -> usize {
        self.all + self.bisection
    }
}

/// Goes on from the first stage, whose samples `trials` holds.
pub(in crate::check::property) fn search<'a>(
    trials: &mut Trials<'_, 'a>,
    sinks: &mut Sinks<'_, 'a>,
) {
    let (runner, budget) = (trials.runner, Budget::of(trials.runner));
    let sampler = runner.sampler;
    trials.left = budget.special;
    if let Some(whole) = sampler.whole_domain(budget.all) {
        let mut positions = whole.map(|draw| sampler.position(&draw)).peekable();
        while positions.peek().is_some() && trials.is_open(sinks.faults) {
            let batch = positions.by_ref().take(runner.batch_size());
            let samples: Vec<Sample> = batch.filter_map(|it| trials.propose(&it)).collect();
            trials.price_unguided(&samples, sinks);
        }
    } else if budget.all > 0 {
        let mut draws = MixedDraws::new(sampler, SearchRng::new(sampler.seed, 0));
        trials.all.iter().for_each(|it| draws.note(&it.position));
        mix(trials, &mut draws, sinks);
        let rest = budget.all - budget.special;
        trials.left = rest.min(MOST_GUIDED);
        if trials.is_open(sinks.faults) {
            guided::search(trials, &mut SearchRng::new(sampler.seed, 1), sinks);
        }
        // What has no margin to follow, as an identity that holds to rounding, gets more draws.
        if trials.tally.breached == 0 {
            trials.left += rest.saturating_sub(MOST_GUIDED);
            mix(trials, &mut draws, sinks);
        }
    }
    if !trials.is_settled() && !runner.job.options.one_round {
        let windows = std::mem::take(&mut trials.windows);
        windows.bisect(runner, &mut trials.tally, budget.bisection, sinks.faults);
    }
}

fn mix<'a>(trials: &mut Trials<'_, 'a>, draws: &mut MixedDraws, sinks: &mut Sinks<'_, 'a>) {
    while trials.is_open(sinks.faults) {
        let count = trials.left.min(trials.runner.batch_size());
        let (mut samples, mut keys) = (Vec::with_capacity(count), HashSet::new());
        let mut take = |position: &Position| {
            let sample = trials
                .propose(position)
                .filter(|_| keys.insert(key(position)));
            sample.map(|sample| samples.push(sample)).is_some()
        };
        (0..count).for_each(|_| drop(draws.next(&mut take)));
        let missed = count - samples.len();
        trials.price_unguided(&samples, sinks);
        trials.left -= missed;
    }
}
