//! Draws samples that mix special values and ties with ordinary values. No price bears on them.

use std::collections::HashSet;

use super::dates;
use super::rng::SearchRng;
use super::special::{self, Constants, KINDS, SpecialValues};
use crate::check::property::extent::{Extent, Position};
use crate::check::property::sample::Sampler;
use crate::value::Scale;

/// The fractions of these square roots step through a range evenly, each out of step with the rest.
const PRIMES: [f64; 12] = [
    2.0, 3.0, 7.0, 11.0, 13.0, 19.0, 29.0, 31.0, 41.0, 43.0, 53.0, 59.0,
];

/// A date is special this much less often than a number, which leaves its run a year of days.
const DATE_FACTOR: f64 = 0.6;

pub(super) struct MixedDraws<'a> {
    sampler: Sampler<'a>,
    extents: Vec<Extent<'a>>,
    rng: SearchRng,
    special: Vec<SpecialValues<'a>>,
    /// By name, its last ordinary value: a share of the range, or a day.
    cursors: Vec<f64>,
    /// By name, the days that have been priced.
    days_tried: Vec<HashSet<i64>>,
    /// The pairs of names that can be tied, which take turns.
    pairs: Vec<[usize; 2]>,
    turn: usize,
}

impl<'a> MixedDraws<'a> {
    pub(super) fn new(sampler: Sampler<'a>, mut rng: SearchRng) -> Self {
        let property = sampler.property;
        let extents: Vec<Extent> = property.over.iter().map(Extent::of).collect();
        let constants = Constants::of(property);
        let special = std::iter::zip(&extents, &property.base)
            .map(|(extent, base)| SpecialValues::new(*extent, base.as_ref(), &constants));
        let start = |extent: &Extent| match extent.is_date() {
            true => extent.evenly(rng.share()),
            false => rng.share(),
        };
        let names = 0..extents.len();
        let pairs = names
            .clone()
            .flat_map(|a| names.clone().map(move |b| [a, b]));
        Self {
            sampler,
            special: special.collect(),
            cursors: extents.iter().map(start).collect(),
            days_tried: vec![HashSet::new(); extents.len()],
            pairs: (pairs.filter(|&[a, b]| a != b && can_tie(&extents[a], &extents[b]))).collect(),
            turn: rng.below(1 << 16),
            extents,
            rng,
        }
    }

    /// Notes a sample that is priced, so that the runs of days pass over its own.
    pub(super) fn note(&mut self, position: &Position) {
        for (name, along) in position.iter().enumerate() {
            if self.extents[name].is_date() {
                self.days_tried[name].insert(along[0] as i64);
            }
        }
    }

    /// The next sample that `is_wanted`, unless many in a row are not.
    pub(super) fn next(
        &mut self,
        is_wanted: &mut dyn FnMut(&Position) -> bool,
    ) -> Option<Position> {
        for attempt in 1..=64 {
            let cursors = self.cursors.clone();
            let position = self.draw();
            if is_wanted(&position) {
                self.note(&position);
                return Some(position);
            }
            // A day that `where` drops gets further chances beside other values.
            for (name, extent) in self.extents.iter().enumerate() {
                if extent.is_date() && attempt % 6 != 0 {
                    self.cursors[name] = cursors[name];
                }
            }
        }
        None
    }

    fn draw(&mut self) -> Position {
        let mut numbers = vec![None; self.extents.len()];
        let has_dates = self.extents.iter().any(Extent::is_date);
        let mut chance = if has_dates { 0.45 } else { 0.3 };
        while !self.pairs.is_empty() && self.rng.chance(chance) {
            self.turn += 1;
            self.tie(self.pairs[self.turn % self.pairs.len()], &mut numbers);
            chance = 0.3;
        }
        // Some faults need one special value among ordinary ones, and some need several alike.
        let chance = self.rng.pick(&[0.2, 0.35, 0.6, 0.85]);
        let kind = self.rng.chance(0.3).then(|| self.rng.pick(&KINDS));
        let along = |(name, tied): (usize, Option<f64>)| {
            let number = tied.unwrap_or_else(|| {
                let chance = match self.extents[name].is_date() {
                    true => chance * DATE_FACTOR,
                    false if self.sampler.width(name) > 1 => 0.75,
                    false => chance,
                };
                let special = self.rng.chance(chance);
                let special = special.then(|| self.special[name].draw(&mut self.rng, kind));
                special.flatten().unwrap_or_else(|| self.ordinary(name))
            });
            self.spread(name, number)
        };
        numbers.into_iter().enumerate().map(along).collect()
    }

    /// Scans the range: dates by consecutive days, and numbers so as to leave no wide gap.
    fn ordinary(&mut self, name: usize) -> f64 {
        let (extent, cursor) = (self.extents[name], &mut self.cursors[name]);
        if !extent.is_date() {
            *cursor = (*cursor + PRIMES[name % PRIMES.len()].sqrt()).fract();
            return extent.evenly(*cursor);
        }
        let tried = &mut self.days_tried[name];
        if tried.len() as f64 + f64::from(self.sampler.width(name)) > extent.to - extent.from + 1.0
        {
            tried.clear();
        }
        loop {
            *cursor = if *cursor < extent.to {
                *cursor + 1.0
            } else {
                extent.from
            };
            if !tried.contains(&(*cursor as i64)) {
                return *cursor;
            }
        }
    }

    /// Sets the second name by the first, which is drawn if it has no value yet.
    fn tie(&mut self, [first, second]: [usize; 2], numbers: &mut [Option<f64>]) {
        if numbers[second].is_some() {
            return;
        }
        let (own, other) = (self.extents[first], self.extents[second]);
        let (low, high) = (own.from.max(other.from), own.to.min(other.to));
        let anchor = numbers[first].unwrap_or_else(|| {
            let special = self.rng.chance(if own.is_date() { 0.65 } else { 0.3 });
            let special = special.then(|| self.special[first].draw(&mut self.rng, None));
            let number = special.flatten().unwrap_or_else(|| self.ordinary(first));
            if own.is_date() || other.is_date() || other.contains(number) {
                return number;
            }
            let coarser = if other.scale.is_integer() { other } else { own };
            let (start, end) = (coarser.share(low), coarser.share(high));
            coarser.at(start + self.rng.share() * (end - start))
        });
        let rng = &mut self.rng;
        let tied = match (own.is_date(), other.is_date()) {
            (true, true) => dates::after(rng, anchor, other.from, other.to),
            // A whole number beside a date may count the days to another.
            (true, false) => dates::after(rng, anchor, anchor + other.from, anchor + other.to)
                .map(|end| end - anchor),
            (false, true) => {
                dates::special(rng, other.from + anchor, other.to + anchor).map(|end| end - anchor)
            }
            (false, false) => Some(match rng.below(10) {
                0 if other.contains(-anchor) => -anchor + 0.0,
                1 | 2 if other.contains(anchor) => special::beside(&other, rng, anchor),
                _ => anchor,
            }),
        };
        numbers[first] = Some(anchor).filter(|it| own.contains(*it));
        numbers[second] = tied.filter(|it| other.contains(*it));
    }

    /// The numbers of a sample along `name`, one of which is `number`.
    fn spread(&mut self, name: usize, number: f64) -> Vec<f64> {
        let (extent, width) = (self.extents[name], self.sampler.width(name));
        if width == 1 {
            return vec![number];
        }
        let (width, rng) = (f64::from(width), &mut self.rng);
        let halvings = rng.whole(0.0, f64::from(self.sampler.nearest()));
        let mut gap = (0.5 + 0.5 * rng.share()) / width / libm::exp2(halvings);
        if extent.is_counted() {
            let unit = 1.0 / (extent.to - extent.from);
            let units = if rng.chance(0.6) {
                1.0
            } else {
                (gap / unit).floor()
            };
            gap = units.max(1.0) * unit;
        }
        let share = extent.share(number);
        let fits = |room: f64| (room / gap + 1e-9).floor();
        // A run of days leads with each day once, so that it leaves no two neighbours uncompared.
        let wanted = if extent.is_date() && number == self.cursors[name] {
            0.0
        } else {
            rng.whole(0.0, width - 1.0)
        };
        let place = wanted.min(fits(share)).max(width - 1.0 - fits(1.0 - share));
        let at = |index: u32| match f64::from(index) - place {
            0.0 => number,
            steps => extent.at(share + steps * gap),
        };
        (0..width as u32).map(at).collect()
    }
}

fn can_tie(first: &Extent, second: &Extent) -> bool {
    let counts_days = |it: &Extent| it.scale == Scale::Integer && it.to.abs().max(-it.from) < 1e6;
    match (first.is_date(), second.is_date()) {
        _ if first.is_choice() || second.is_choice() => false,
        (true, true) => true,
        (true, false) => counts_days(second),
        (false, true) => counts_days(first),
        (false, false) => first.from.max(second.from) <= first.to.min(second.to),
    }
}
