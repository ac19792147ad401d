//! Gathers what the samples show about the claims along one axis.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::claim::{Breach, Gap, Judgement, Trial};
use super::gauge::Gauge;
use super::sample::Sample;
use crate::check::cell::WEAK_SHARE;
use crate::check::execute::Point;
use crate::spec::Expr;
use crate::spec::expr::Halt;
use crate::value::Value;
use crate::value::text::significant;

/// A property must judge at least one sample in this many.
const LEAST_KEPT_ONE_IN: usize = 10;

/// What one sample shows.
pub(super) enum Assessment {
    Discarded,
    /// An answer is missing or invalid, or a condition could not be evaluated.
    Halted(Halt),
    Judged {
        /// Whether it lies inside a limitation's `when`.
        inside: bool,
        /// By claim.
        judgements: Vec<Judgement>,
    },
}

/// A sample at which something went wrong, with its prices.
#[derive(Clone)]
pub(super) struct Exhibit<'p, T> {
    pub(super) what: T,
    pub(super) sample: Sample,
    pub(super) points: Vec<Point<'p>>,
}

/// What the samples have shown about one claim.
#[derive(Default)]
pub(super) struct Standing<'p> {
    /// The first breach outside any limitation.
    pub(super) breach: Option<Exhibit<'p, Breach>>,
    breach_inside: Option<Exhibit<'p, Breach>>,
    /// How many samples breach it.
    pub(super) breaches: usize,
    /// The largest gap of those that can be measured, and whether there is one that cannot.
    pub(super) worst_gap: Gap,
    pub(super) has_unmeasured_gap: bool,
    pub(super) witnessed: bool,
    /// By simulated output.
    noise: BTreeMap<String, NoiseStats>,
    gauges: Vec<Gauge<'p>>,
}

#[derive(Default)]
struct NoiseStats {
    largest_value: f64,
    largest_error: f64,
    /// Whether at some sample the error is too large for the value there.
    swamps_a_sample: bool,
}

pub(super) struct Tally<'p> {
    pub(super) trials: Vec<Trial<'p>>,
    pub(super) standings: Vec<Standing<'p>>,
    when: Option<&'p Expr>,
    /// The first of the gravest halts.
    pub(super) halt: Option<Exhibit<'p, Halt>>,
    pub(super) judged: usize,
    pub(super) discarded: usize,
    /// The samples that breach a claim outside any limitation.
    pub(super) breached: usize,
    /// The samples that the pricer did not answer, and those with an invalid value.
    pub(super) unanswered: usize,
    pub(super) invalid: usize,
    /// Samples outside the limitation, not counting corners and examples.
    pub(super) typical_outside: usize,
}

impl<'p> Tally<'p> {
    pub(super) fn new(trials: Vec<Trial<'p>>, when: Option<&'p Expr>) -> Self {
        let standing = |trial: &Trial<'p>| Standing {
            gauges: Gauge::all(&trial.claim.test),
            ..Standing::default()
        };
        Self {
            standings: trials.iter().map(standing).collect(),
            trials,
            when,
            halt: None,
            judged: 0,
            discarded: 0,
            breached: 0,
            unanswered: 0,
            invalid: 0,
            typical_outside: 0,
        }
    }

    pub(super) fn assess(&self, points: &[&Point]) -> Assessment {
        let assess = || {
            // The pricer's failure at any point comes before what is invalid at another.
            let halts = points.iter().filter_map(|point| point.audit().err());
            (halts.min_by_key(|halt| Reverse(halt.gravity()))).map_or(Ok(()), Err)?;
            let kept: Vec<bool> = points
                .iter()
                .map(|point| point.kept.clone())
                .collect::<Result<_, _>>()?;
            if kept.contains(&false) {
                return Ok(Assessment::Discarded);
            }
            let mut inside = false;
            for point in points {
                inside |= self.when.map_or(Ok(false), |when| point.test(when))?;
            }
            let judgements = self.trials.iter().map(|trial| trial.judge(points));
            let judgements = judgements.collect::<Result<_, _>>()?;
            Ok(Assessment::Judged { inside, judgements })
        };
        assess().unwrap_or_else(Assessment::Halted)
    }

    /// Counts one sample. Returns whether it breaches a claim, or `None` if it was not judged.
    pub(super) fn add(&mut self, sample: &Sample, points: &[&Point<'p>]) -> Option<bool> {
        let (inside, judgements) = match self.assess(points) {
            Assessment::Judged { inside, judgements } => (inside, judgements),
            Assessment::Discarded => {
                self.discarded += 1;
                return None;
            }
            Assessment::Halted(halt) => return self.halted(halt, sample, points),
        };
        if let Err(halt) = self.measure_noise(points) {
            return self.halted(halt, sample, points);
        }
        self.measure_tolerances(points);
        self.judged += 1;
        self.typical_outside += usize::from(!inside && !sample.is_fixed);
        let mut breached = false;
        for (standing, judgement) in self.standings.iter_mut().zip(judgements) {
            match judgement {
                Judgement::Holds { witness } => standing.witnessed |= witness && !inside,
                Judgement::Breach(breach) => {
                    breached = true;
                    standing.breaches += 1;
                    standing.has_unmeasured_gap |= breach.gap.is_none();
                    let worse = |gap: &Gap| gap.width > standing.worst_gap.width;
                    standing.worst_gap = breach.gap.filter(worse).unwrap_or(standing.worst_gap);
                    let first = if inside {
                        &mut standing.breach_inside
                    } else {
                        &mut standing.breach
                    };
                    first.get_or_insert_with(|| Exhibit::new(breach, sample, points));
                }
            }
        }
        self.breached += usize::from(breached && !inside);
        Some(breached)
    }

    /// Whether the tolerance of some comparison says little about what it compares.
    pub(super) fn is_weak(&self) -> bool {
        let mut gauges = self.standings.iter().flat_map(|standing| &standing.gauges);
        let mut noises = self.standings.iter().flat_map(|it| it.noise.values());
        // An output that is nothing but noise, as a martingale's drift is, has no size to swamp.
        let swamped = |noise: &NoiseStats| {
            noise.swamps_a_sample && noise.largest_error <= WEAK_SHARE * noise.largest_value
        };
        gauges.any(Gauge::is_weak) || noises.any(swamped)
    }

    /// Why the samples say too little for any verdict but failure, and the remedy.
    pub(super) fn inconclusive(&self) -> Option<(String, &'static str)> {
        let total = self.judged + self.discarded;
        if self.judged == 0 || self.judged * LEAST_KEPT_ONE_IN < total {
            let problem = format!(
                "`where` discards {} of {total} samples, over 90%",
                self.discarded
            );
            return Some((
                problem,
                "narrow `over` to the part of the domain that matters",
            ));
        }
        for (trial, standing) in self.trials.iter().zip(&self.standings) {
            if trial.is_guarded && !standing.witnessed && standing.breach.is_none() {
                let outside = self.when.map_or("", |_| " outside the limitation");
                let problem = format!(
                    "no sample{outside} gets past the guard of `{}` to an output that exists",
                    trial.claim.text
                );
                return Some((problem, "widen `over`, or add `examples` that do"));
            }
            for (name, noise) in &standing.noise {
                let (size, error) = (noise.largest_value, noise.largest_error);
                let stated = trial.claim.noise.and_then(|noise| noise.max_se);
                let limit = stated.unwrap_or(WEAK_SHARE * size);
                if error > limit {
                    let (error, limit) = (significant(error, 3), significant(limit, 3));
                    let problem =
                        format!("`{name}_se` reaches {error}, above the limit of {limit}");
                    return Some((
                        problem,
                        "use more paths, or state a `max_se` that suits the value",
                    ));
                }
            }
        }
        None
    }

    fn halted(&mut self, halt: Halt, sample: &Sample, points: &[&Point<'p>]) -> Option<bool> {
        match halt {
            Halt::Unanswered(_) => self.unanswered += 1,
            _ => self.invalid += 1,
        }
        if (self.halt.as_ref()).is_none_or(|first| halt.gravity() > first.what.gravity()) {
            self.halt = Some(Exhibit::new(halt, sample, points));
        }
        None
    }

    fn measure_tolerances(&mut self, points: &[&Point]) {
        for (trial, standing) in self.trials.iter().zip(&mut self.standings) {
            for gauge in &mut standing.gauges {
                (points.iter()).for_each(|point| gauge.add(point, &trial.everywhere));
            }
        }
    }

    fn measure_noise(&mut self, points: &[&Point]) -> Result<(), Halt> {
        for (trial, standing) in self.trials.iter().zip(&mut self.standings) {
            for point in points.iter().filter(|_| trial.claim.noise.is_some()) {
                for (name, value, error) in point.errors(trial.claim.test.expressions())? {
                    let noise = standing.noise.entry(name.to_owned()).or_default();
                    noise.largest_value = noise.largest_value.max(value.magnitude());
                    noise.largest_error = noise.largest_error.max(error.magnitude());
                    noise.swamps_a_sample |= swamps(error, value);
                }
            }
        }
        Ok(())
    }
}

/// Whether a standard error, or that of an entry, says little about its value.
fn swamps(error: &Value, value: &Value) -> bool {
    match (error, value) {
        (Value::Number(error), Value::Number(value)) => *error > WEAK_SHARE * value.abs(),
        (Value::List(errors), Value::List(values)) => {
            std::iter::zip(errors, values).any(|(error, value)| swamps(error, value))
        }
        _ => false,
    }
}

impl<'p> Standing<'p> {
    pub(super) fn first_breach(&self, inside: bool) -> Option<&Exhibit<'p, Breach>> {
        if inside {
            &self.breach_inside
        } else {
            &self.breach
        }
        .as_ref()
    }
}

impl<'p, T> Exhibit<'p, T> {
    pub(super) fn new(what: T, sample: &Sample, points: &[&Point<'p>]) -> Self {
        Self {
            what,
            sample: sample.clone(),
            points: points.iter().map(|&point| point.clone()).collect(),
        }
    }
}
