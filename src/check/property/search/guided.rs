//! Scans around the samples that came closest to failing, and descends from them.

use super::margin::Margin;
use super::rng::SearchRng;
use super::trials::{Sinks, Trials};
use crate::check::property::extent::{Extent, Position};

/// How many of the closest samples, for each margin, may become starts.
const CANDIDATES: usize = 64;
const SCAN_POINTS: usize = 16;
/// Steps are shares of a range.
const FIRST_STEP: f64 = 0.08;
const LEAST_STEP: f64 = 1e-5;
const MOST_ROUNDS: u32 = 12;

/// A margin by its index, and a sample from which to reduce it.
type Start = (usize, Position);

pub(super) fn search<'a>(
    trials: &mut Trials<'_, 'a>,
    rng: &mut SearchRng,
    sinks: &mut Sinks<'_, 'a>,
) {
    if trials.extents.iter().all(Extent::is_choice) {
        return;
    }
    let scans = scans(trials, rng);
    trials.price(&scans, sinks);
    // Few enough at a time for each to get several rounds.
    let round_cost = 2 * trials.extents.len() + 4;
    let at_once = (trials.left / (7 * round_cost)).clamp(1, 32);
    let mut starts = starts(trials).into_iter();
    let mut descents: Vec<Descent> = Vec::new();
    while trials.is_open(sinks.faults) {
        descents.retain(|it| !it.is_over() && !has_failed(trials, it.index));
        let wanted = at_once - descents.len();
        let fresh = starts.by_ref().filter_map(|it| Descent::new(trials, it));
        descents.extend(fresh.take(wanted));
        if descents.is_empty() {
            return;
        }
        let probes: Vec<_> = descents.iter().map(|it| it.probes(trials)).collect();
        trials.price(&probes.concat(), sinks);
        let leap = |(descent, probes): (&mut Descent, &Vec<_>)| descent.leaps(trials, probes);
        let leaps: Vec<_> = descents.iter_mut().zip(&probes).map(leap).collect();
        if sinks.faults.is_empty() {
            trials.price(&leaps.concat(), sinks);
        }
        for (descent, (probes, leaps)) in descents.iter_mut().zip(probes.iter().zip(&leaps)) {
            descent.advance(trials, probes.iter().chain(leaps));
        }
    }
}

/// Whether a margin needs no more search. A finding that bounds the gap needs the worst.
fn has_failed(trials: &Trials, index: usize) -> bool {
    let mut margins = trials.all.iter().filter_map(|trial| trial.margin(index));
    !trials.tally.terms.bounds_gap && margins.any(|margin| margin.room < 0.0)
}

/// The starts of all margins by turns, the most promising first.
fn starts(trials: &Trials) -> Vec<Start> {
    let count = trials.all.iter().map(|it| it.margins.len()).max();
    let shares: Vec<Vec<f64>> = (trials.all.iter())
        .map(|trial| {
            let share = |(extent, along): (&Extent, &Vec<f64>)| extent.share(along[0]);
            trials
                .extents
                .iter()
                .zip(&trial.position)
                .map(share)
                .collect()
        })
        .collect();
    let mut ranked: Vec<(usize, usize, usize)> = Vec::new();
    for index in (0..count.unwrap_or(0)).filter(|index| !has_failed(trials, *index)) {
        let found = local_minima(trials, &shares, index).into_iter();
        ranked.extend(found.enumerate().map(|(rank, trial)| (rank, index, trial)));
    }
    ranked.sort_unstable();
    let start = |(_, index, trial): (_, usize, usize)| (index, trials.all[trial].position.clone());
    ranked.into_iter().map(start).collect()
}

/// The closest samples, those furthest from any closer one first: each lies in a dip of its own.
fn local_minima(trials: &Trials, shares: &[Vec<f64>], index: usize) -> Vec<usize> {
    let measured = trials.all.iter().enumerate();
    let mut ranked: Vec<(usize, Margin)> = measured
        .filter_map(|(trial, it)| Some((trial, it.margin(index)?)))
        .collect();
    ranked.sort_by(|a, b| a.1.room.total_cmp(&b.1.room));
    let loose = ranked.iter().enumerate().filter(|(_, it)| !it.1.is_tight);
    let rooms: Vec<f64> = loose.clone().map(|(_, it)| it.1.room).collect();
    // A margin that is much the same everywhere, as `put >= 0` is as a share, shows no way down.
    if rooms.len() < 2 || rooms[rooms.len() * 3 / 4] - rooms[0] <= 1e-6 * rooms[0].abs() {
        return Vec::new();
    }
    let distance = |a: usize, b: usize| -> f64 {
        let apart = |((extent, a), b): ((&Extent, &f64), &f64)| match extent.is_choice() {
            true => f64::from(u8::from(a != b)) / 4.0,
            false => (a - b) * (a - b),
        };
        trials
            .extents
            .iter()
            .zip(&shares[a])
            .zip(&shares[b])
            .map(apart)
            .sum()
    };
    let mut isolated: Vec<(f64, usize)> = (loose.take(CANDIDATES).enumerate())
        .map(|(order, (rank, &(trial, _)))| {
            let closer = ranked[..rank].iter().map(|it| distance(trial, it.0));
            let nearest = closer.fold(f64::MAX, f64::min);
            (nearest / (8 + order) as f64, trial)
        })
        .collect();
    isolated.sort_by(|a, b| b.0.total_cmp(&a.0));
    isolated.into_iter().map(|(_, trial)| trial).collect()
}

/// Lines through the first starts along single inputs, for a quarter of the budget.
fn scans(trials: &Trials, rng: &mut SearchRng) -> Vec<Position> {
    let names = 0..trials.extents.len();
    let ranges: Vec<usize> = names
        .filter(|&it| !trials.extents[it].is_choice())
        .collect();
    let (lines, first) = (trials.left / 4 / SCAN_POINTS, rng.below(ranges.len()));
    let mut positions = Vec::new();
    for (line, (_, start)) in starts(trials).into_iter().take(lines).enumerate() {
        let name = ranges[(first + line) % ranges.len()];
        let (extent, offset) = (&trials.extents[name], rng.share());
        for point in 0..SCAN_POINTS {
            let step = match extent.is_date() {
                true => (point as f64 - (SCAN_POINTS / 2) as f64) / (extent.to - extent.from),
                false => {
                    (point as f64 + offset) / SCAN_POINTS as f64 - extent.share(start[name][0])
                }
            };
            let mut position = start.clone();
            position[name] = extent.shifted(&start[name], step);
            positions.push(position);
        }
    }
    positions
}

/// A pattern search. Each round probes both ways along every range, then leaps along all at once.
struct Descent {
    index: usize,
    at: Position,
    margin: Margin,
    step: f64,
    rounds: u32,
    stalls: u32,
    /// The names that are ranges and have moved the margin.
    names: Vec<usize>,
}

impl Descent {
    fn new(trials: &Trials, (index, at): Start) -> Option<Self> {
        let names = 0..trials.extents.len();
        Some(Self {
            index,
            margin: trials.find(&at)?.margin(index)?,
            at,
            step: FIRST_STEP,
            rounds: 0,
            stalls: 0,
            names: names
                .filter(|&it| !trials.extents[it].is_choice())
                .collect(),
        })
    }

    fn is_over(&self) -> bool {
        self.margin.is_tight
            || self.stalls >= 2
            || self.rounds >= MOST_ROUNDS
            || self.step < LEAST_STEP
    }

    fn moved(&self, trials: &Trials, steps: impl IntoIterator<Item = (usize, f64)>) -> Position {
        let mut position = self.at.clone();
        for (name, step) in steps.into_iter().filter(|(_, step)| step.abs() > 0.0) {
            position[name] = trials.extents[name].shifted(&self.at[name], step);
        }
        position
    }

    fn probes(&self, trials: &Trials) -> Vec<Position> {
        let both_ways = |&name: &usize| [(name, -self.step), (name, self.step)];
        let steps = self.names.iter().flat_map(both_ways);
        steps.map(|step| self.moved(trials, [step])).collect()
    }

    /// How far `position` lies from here along `name`.
    fn offset(&self, trials: &Trials, position: &Position, name: usize) -> f64 {
        let extent = &trials.extents[name];
        extent.share(position[name][0]) - extent.share(self.at[name][0])
    }

    fn leaps(&mut self, trials: &Trials, probes: &[Position]) -> Vec<Position> {
        let (mut vertex, mut slopes, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for (&name, pair) in self.names.iter().zip(probes.chunks(2)) {
            // Each probe as its offset and the margin's rise; one that tells nothing is (0, 0).
            let [(left, fall), (right, rise)] = [&pair[0], &pair[1]].map(|probe| {
                let margin = trials.find(probe).and_then(|it| it.margin(self.index));
                margin.map_or((0.0, 0.0), |margin| {
                    (
                        self.offset(trials, probe, name),
                        margin.room - self.margin.room,
                    )
                })
            });
            if left == right {
                continue;
            }
            if fall == 0.0 && rise == 0.0 {
                idle.push(name);
                continue;
            }
            let slope = (rise - fall) / (right - left);
            let curvature = (rise / right - fall / left) / (right - left);
            let (downhill, gain) = if slope > 0.0 {
                (left, fall)
            } else {
                (right, rise)
            };
            let step = match curvature > 0.0 {
                true => (right - rise / right / curvature) / 2.0,
                false if gain < 0.0 => 2.0 * downhill,
                false => 0.0,
            };
            vertex.push((name, step.clamp(-4.0 * self.step, 4.0 * self.step)));
            slopes.push((name, if downhill == 0.0 { 0.0 } else { slope }));
        }
        self.names.retain(|name| !idle.contains(name));
        let mut leaps = vec![self.moved(trials, vertex)];
        let norm = slopes.iter().fold(0.0, |norm, it| libm::hypot(norm, it.1));
        // Polyak's step reaches a margin of 0 on a plane, and twice that does so on a parabola.
        let to_zero = self.margin.room.abs() / norm;
        for length in [1.1 * to_zero, 2.0 * to_zero, self.step] {
            let step = |&(name, slope): &(usize, f64)| (name, -slope / norm * length.min(0.5));
            leaps.push(self.moved(trials, slopes.iter().map(step)));
        }
        leaps.extend(self.halves(trials));
        leaps
    }

    /// The two halves of a sample that lies along an axis, since a dip may be narrower than it.
    fn halves(&self, trials: &Trials) -> Vec<Position> {
        let Some(name) = self.at.iter().position(|along| along.len() > 1) else {
            return Vec::new();
        };
        let (extent, along) = (&trials.extents[name], &self.at[name]);
        let nearest = 0.5 / libm::exp2(f64::from(trials.runner.sampler.nearest()));
        let ends = [along[0], along[along.len() - 1]].map(|end| extent.share(end));
        let half = |end: f64| {
            let mut position = self.at.clone();
            let closer = |&number: &f64| extent.at((extent.share(number) + end) / 2.0);
            position[name] = along.iter().map(closer).collect();
            position
        };
        let is_wide = (ends[1] - ends[0]) / 2.0 >= nearest;
        ends.into_iter().filter(|_| is_wide).map(half).collect()
    }

    fn advance<'p>(&mut self, trials: &Trials, tried: impl Iterator<Item = &'p Position>) {
        let measured = tried.filter_map(|it| Some((trials.find(it)?.margin(self.index)?, it)));
        let best = measured.min_by(|a, b| a.0.room.total_cmp(&b.0.room));
        self.rounds += 1;
        let Some((margin, position)) = best.filter(|(it, _)| it.room < self.margin.room) else {
            (self.stalls, self.step) = (self.stalls + 1, self.step / 4.0);
            return;
        };
        let offsets = (0..position.len()).map(|name| self.offset(trials, position, name));
        let moved = offsets.fold(0.0, |most, offset| offset.abs().max(most));
        self.step = (moved / 2.0).clamp(self.step / 4.0, 0.25);
        (self.at, self.margin, self.stalls) = (position.clone(), margin, 0);
    }
}
