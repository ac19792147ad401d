//! Prices the samples that a search proposes, within its budget, and remembers what they showed.

use std::collections::HashMap;

use super::jumps::Windows;
use super::margin::{Margin, margins};
use crate::check::execute::Point;
use crate::check::property::chart::ChartBuilder;
use crate::check::property::extent::{Extent, Position};
use crate::check::property::runner::PropertyRunner;
use crate::check::property::sample::Sample;
use crate::check::property::tally::{Fate, Tally};
use crate::pricer::Fault;

/// Samples that come before the guided search are remembered up to this number, to bound memory.
const MOST_REMEMBERED: usize = 50_000;

/// One sample that was priced.
pub(in crate::check::property) struct Trial {
    pub(super) position: Position,
    pub(super) fate: Fate,
    pub(super) margins: Vec<Option<Margin>>,
}

/// All that the samples of one group of claims have shown.
pub(in crate::check::property) struct Trials<'r, 'a> {
    pub(in crate::check::property) runner: &'r PropertyRunner<'a>,
    pub(in crate::check::property) tally: Tally<'a>,
    pub(super) extents: Vec<Extent<'a>>,
    pub(super) all: Vec<Trial>,
    indices: HashMap<Vec<u64>, usize>,
    pub(super) windows: Windows,
    /// How many more samples may be priced.
    pub(super) left: usize,
    pub(super) is_guided: bool,
}

/// Where a search leaves what is not its own to keep.
pub(in crate::check::property) struct Sinks<'s, 'a> {
    pub(in crate::check::property) chart: &'s mut ChartBuilder<'a>,
    pub(in crate::check::property) faults: &'s mut Vec<Fault>,
}

impl<'r, 'a> Trials<'r, 'a> {
    pub(in crate::check::property) fn new(
        runner: &'r PropertyRunner<'a>,
        tally: Tally<'a>,
    ) -> Self {
        let is_noisy = runner.property.claims().any(|claim| claim.noise.is_some());
        Self {
            runner,
            tally,
            extents: runner.property.over.iter().map(Extent::of).collect(),
            all: Vec::new(),
            indices: HashMap::new(),
            windows: Windows::default(),
            left: 0,
            is_guided: runner.search > 0 && !is_noisy && !runner.job.options.one_round,
        }
    }

    /// Judges a sample, and remembers it if there is room.
    pub(in crate::check::property) fn add(
        &mut self,
        sample: &Sample,
        points: &[&Point<'a>],
        chart: &mut ChartBuilder<'a>,
    ) {
        self.add_within(MOST_REMEMBERED, sample, points, chart);
    }

    fn add_within(
        &mut self,
        room: usize,
        sample: &Sample,
        points: &[&Point<'a>],
        chart: &mut ChartBuilder<'a>,
    ) {
        let fate = self.tally.add(sample, points);
        if let Fate::Judged { breached, inside } = fate {
            if breached || !sample.is_searched {
                chart.add(self.runner.group, sample, points, breached);
            }
            self.windows.add(&self.tally.judges, points, inside);
        }
        let is_wanted = self.runner.search > 0 && self.all.len() < room;
        let Some(draw) = sample.draw.as_ref().filter(|_| is_wanted) else {
            return;
        };
        let is_open = |inside: bool| !inside || self.tally.terms.bounds_gap;
        let margins = match fate {
            Fate::Judged { inside, .. } if self.is_guided && is_open(inside) => {
                margins(&self.tally.judges, points)
            }
            _ => Vec::new(),
        };
        let position = self.runner.sampler.position(draw);
        self.indices.insert(key(&position), self.all.len());
        self.all.push(Trial {
            position,
            fate,
            margins,
        });
    }

    pub(super) fn find(&self, position: &Position) -> Option<&Trial> {
        Some(&self.all[*self.indices.get(&key(position))?])
    }

    /// Whether the search goes on.
    pub(super) fn is_open(&self, faults: &[Fault]) -> bool {
        self.left > 0 && faults.is_empty() && !self.is_settled()
    }

    /// Whether the property has failed, in a run that wants its verdict alone.
    pub(super) fn is_settled(&self) -> bool {
        let options = self.runner.job.options;
        let has_failed = !self.tally.errors.is_empty()
            || self.tally.breached > 0 && !self.tally.terms.covers_all;
        has_failed && !options.shrink && !options.one_round
    }

    /// The sample at `position`, if it is new and `where` keeps it as far as inputs can tell.
    pub(super) fn propose(&self, position: &Position) -> Option<Sample> {
        let is_new = self.find(position).is_none();
        let sample = is_new.then(|| self.runner.sampler.at(position))??;
        (sample.points.iter().all(|it| self.runner.may_keep(it))).then_some(sample)
    }

    /// Prices those of `positions` that are worth it, as far as the budget goes.
    pub(super) fn price(&mut self, positions: &[Position], sinks: &mut Sinks<'_, 'a>) {
        let mut keys = std::collections::HashSet::new();
        let distinct = positions.iter().filter(|it| keys.insert(key(it)));
        let samples = distinct.filter_map(|position| self.propose(position));
        let samples: Vec<Sample> = samples.take(self.left).collect();
        self.price_samples(&samples, usize::MAX, sinks);
    }

    /// Prices samples that no later step depends on, so that they need not all be remembered.
    pub(super) fn price_unguided(&mut self, samples: &[Sample], sinks: &mut Sinks<'_, 'a>) {
        self.price_samples(samples, MOST_REMEMBERED, sinks);
    }

    fn price_samples(&mut self, samples: &[Sample], room: usize, sinks: &mut Sinks<'_, 'a>) {
        self.left = self.left.saturating_sub(samples.len());
        let runner = self.runner;
        runner.price_each(samples, sinks.faults, &mut |sample, points| {
            self.add_within(room, sample, points, sinks.chart);
        });
    }
}

pub(super) fn key(position: &Position) -> Vec<u64> {
    let numbers = position.iter().flatten();
    numbers.map(|number| (number + 0.0).to_bits()).collect()
}

impl Trial {
    pub(super) fn margin(&self, index: usize) -> Option<Margin> {
        self.margins.get(index).copied().flatten()
    }
}
