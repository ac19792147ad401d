//! Gathers what the samples show about the claims along one axis.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::claim::{Breach, ClaimJudge, Gap, Judgement};
use super::sample::Sample;
use super::undefined::is_undefined;
use super::weak_tolerance::WeakTolerance;
use crate::check::cell::WEAK_SHARE;
use crate::check::execute::{Point, is_refusal};
use crate::spec::expr::{EmptyLists, EvalError};
use crate::spec::{Cover, Expr, Finding, Program, Ref, Test};
use crate::value::Value;
use crate::value::text::significant;

/// A property must judge at least one sample in this many.
const LEAST_KEPT_ONE_IN: usize = 10;

/// How many different errors are kept to be shown.
const MOST_ERRORS: usize = 3;

/// What the finding on a property covers.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms<'p> {
    when: Option<&'p Expr>,
    /// Whether it covers refusals and NaN inside `when`.
    unanswered: bool,
    /// Whether there is a finding, and it has no `when`.
    pub(super) covers_all: bool,
    pub(super) bounds_gap: bool,
}

impl<'p> Terms<'p> {
    pub(super) fn of(cover: Option<(&'p Cover, &Finding)>) -> Self {
        cover.map_or_else(Self::default, |(cover, finding)| Self {
            when: cover.when.as_ref(),
            unanswered: finding.unanswered,
            covers_all: cover.when.is_none(),
            bounds_gap: finding.up_to.is_some(),
        })
    }

    /// Whether `point` was refused or gave NaN, and a waiver covers that.
    pub(super) fn waives(&self, point: &Point) -> bool {
        let is_covered = || match point.audit() {
            Err(EvalError::Invalid(_)) => point.has_unsound_answer(),
            Err(error) => is_refusal(&error),
            Ok(()) => false,
        };
        self.unanswered && self.when.is_some_and(|it| point.test(it) == Ok(true)) && is_covered()
    }
}

/// What became of one sample, in short.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    /// Discarded, or waived.
    Skipped,
    Unjudged,
    Judged {
        breached: bool,
        inside: bool,
    },
}

impl Assessment {
    pub(super) fn fate(&self) -> Fate {
        match self {
            Self::Discarded | Self::Waived(_) => Fate::Skipped,
            Self::Unjudged(_) => Fate::Unjudged,
            Self::Judged { inside, judgements } => Fate::Judged {
                breached: judgements
                    .iter()
                    .any(|it| matches!(it, Judgement::Breach(_))),
                inside: *inside,
            },
        }
    }
}

/// What one sample shows.
pub(super) enum Assessment {
    Discarded,
    /// The pricer refused or gave NaN where a waiver allows that.
    Waived(EvalError),
    /// An answer is missing or invalid, or a condition could not be evaluated.
    Unjudged(EvalError),
    Judged {
        /// Whether it lies inside a finding's `when`.
        inside: bool,
        /// By claim.
        judgements: Vec<Judgement>,
    },
}

/// A sample at which something went wrong, with its prices.
#[derive(Clone)]
pub(super) struct Counterexample<'p, T> {
    pub(super) what: T,
    pub(super) sample: Sample,
    pub(super) points: Vec<Point<'p>>,
}

/// What the samples have shown about one claim.
#[derive(Default)]
pub(super) struct ClaimStats<'p> {
    /// The first breach outside any limitation.
    pub(super) breach: Option<Counterexample<'p, Breach>>,
    breach_inside: Option<Counterexample<'p, Breach>>,
    /// How many samples breach it.
    pub(super) breaches: usize,
    /// The largest gap of those that can be measured, and whether there is one that cannot.
    pub(super) worst_gap: Gap,
    pub(super) has_unmeasured_gap: bool,
    pub(super) witnessed: bool,
    /// The samples of the first stage at which the step of a derivative leaves it open.
    swamped: usize,
    /// By simulated output.
    noise: BTreeMap<String, NoiseStats>,
    tolerances: Vec<WeakTolerance<'p>>,
    empty_lists: EmptyLists<'p, Ref>,
}

#[derive(Default)]
struct NoiseStats {
    largest_value: f64,
    largest_error: f64,
    /// Whether at some sample the error is too large for the value there.
    swamps_a_sample: bool,
}

pub(super) struct Tally<'p> {
    pub(super) judges: Vec<ClaimJudge<'p>>,
    pub(super) claim_stats: Vec<ClaimStats<'p>>,
    program: &'p Program,
    pub(super) terms: Terms<'p>,
    /// The first error of each kind, the most severe first.
    pub(super) errors: Vec<Counterexample<'p, EvalError>>,
    /// The first sample that a waiver covers though it is unanswered.
    pub(super) waived: Option<Counterexample<'p, EvalError>>,
    /// Samples of the first stage, which alone says how much of the domain `where` keeps.
    pub(super) judged: usize,
    pub(super) discarded: usize,
    /// The samples that the search added and that were judged.
    pub(super) searched: usize,
    /// The samples, of either stage, at which the step of a derivative leaves some claim open.
    pub(super) swamped: usize,
    /// The samples that breach a claim outside any limitation.
    pub(super) breached: usize,
    /// The samples that the pricer did not answer, and those with an invalid value.
    pub(super) unanswered: usize,
    pub(super) invalid: usize,
    /// Samples outside the limitation, not counting corners and examples.
    pub(super) typical_outside: usize,
}

impl<'p> Tally<'p> {
    pub(super) fn new(judges: Vec<ClaimJudge<'p>>, program: &'p Program, terms: Terms<'p>) -> Self {
        let stats = |judge: &ClaimJudge<'p>| ClaimStats {
            tolerances: WeakTolerance::all(&judge.claim.test),
            empty_lists: EmptyLists::new(judge.claim.test.expressions()),
            ..ClaimStats::default()
        };
        Self {
            claim_stats: judges.iter().map(stats).collect(),
            judges,
            program,
            terms,
            errors: Vec::new(),
            waived: None,
            searched: 0,
            swamped: 0,
            judged: 0,
            discarded: 0,
            breached: 0,
            unanswered: 0,
            invalid: 0,
            typical_outside: 0,
        }
    }

    pub(super) fn assess(&self, sample: &Sample, points: &[&Point]) -> Assessment {
        let wants_refusal = matches!(self.judges[0].claim.test, Test::Refuses { .. });
        let assess = || {
            let audited = points.iter().filter(|_| !wants_refusal);
            let errors = audited.filter_map(|it| Some((self.terms.waives(it), it.audit().err()?)));
            // The pricer's failure at any point comes before what is invalid at another.
            match errors.min_by_key(|(is_waived, error)| (*is_waived, Reverse(error.severity()))) {
                Some((true, error)) => return Ok(Assessment::Waived(error)),
                Some((false, error)) => return Err(error),
                None => {}
            }
            let kept: Vec<bool> = points
                .iter()
                .map(|point| point.kept.clone())
                .collect::<Result<_, _>>()?;
            if kept.contains(&false) {
                return Ok(Assessment::Discarded);
            }
            let mut inside = false;
            for point in points {
                inside |= self.terms.when.map_or(Ok(false), |when| point.test(when))?;
            }
            // One claim's undefined formula must not hide what the others find here.
            let judge = |judge: &ClaimJudge| match judge.judge(points) {
                Err(EvalError::Invalid(_))
                    if sample.is_searched
                        && self.judges.len() > 1
                        && is_undefined(self.program, judge.claim.test.expressions(), points) =>
                {
                    Ok(Judgement::Holds { witness: false })
                }
                judgement => judgement,
            };
            let judgements = self.judges.iter().map(judge).collect::<Result<_, _>>()?;
            Ok(Assessment::Judged { inside, judgements })
        };
        let claims = self
            .judges
            .iter()
            .flat_map(|it| it.claim.test.expressions());
        match assess() {
            Err(EvalError::Invalid(_))
                if sample.is_searched
                    && is_undefined(self.program, claims.chain(self.terms.when), points) =>
            {
                Assessment::Discarded
            }
            assessment => assessment.unwrap_or_else(Assessment::Unjudged),
        }
    }

    /// Counts one sample.
    pub(super) fn add(&mut self, sample: &Sample, points: &[&Point<'p>]) -> Fate {
        let (inside, judgements) = match self.assess(sample, points) {
            Assessment::Judged { inside, judgements } => (inside, judgements),
            Assessment::Discarded => {
                self.discarded += usize::from(!sample.is_searched);
                return Fate::Skipped;
            }
            Assessment::Waived(error) => {
                (self.waived).get_or_insert_with(|| Counterexample::new(error, sample, points));
                return Fate::Skipped;
            }
            Assessment::Unjudged(error) => return self.add_error(error, sample, points),
        };
        if let Err(error) = self.measure_noise(sample, points) {
            return self.add_error(error, sample, points);
        }
        if sample.is_searched {
            self.searched += 1;
        } else {
            self.measure_tolerances(points);
            self.judged += 1;
        }
        self.swamped += usize::from(judgements.contains(&Judgement::Swamped));
        self.typical_outside += usize::from(!inside && !sample.is_fixed);
        let mut breached = false;
        for (stats, judgement) in self.claim_stats.iter_mut().zip(judgements) {
            match judgement {
                Judgement::Holds { witness } => stats.witnessed |= witness && !inside,
                Judgement::Swamped => stats.swamped += usize::from(!sample.is_searched),
                Judgement::Breach(breach) => {
                    breached = true;
                    stats.breaches += 1;
                    stats.has_unmeasured_gap |= breach.gap.is_none();
                    let worse = |gap: &Gap| gap.width > stats.worst_gap.width;
                    stats.worst_gap = breach.gap.filter(worse).unwrap_or(stats.worst_gap);
                    let first = if inside {
                        &mut stats.breach_inside
                    } else {
                        &mut stats.breach
                    };
                    first.get_or_insert_with(|| Counterexample::new(breach, sample, points));
                }
            }
        }
        self.breached += usize::from(breached && !inside);
        Fate::Judged { breached, inside }
    }

    /// Whether the tolerance of some comparison says little about what it compares.
    pub(super) fn is_weak(&self) -> bool {
        let mut tolerances = self.claim_stats.iter().flat_map(|stats| &stats.tolerances);
        let mut noises = self.claim_stats.iter().flat_map(|it| it.noise.values());
        // An output that is nothing but noise, as a martingale's drift is, has no size to swamp.
        let swamped = |noise: &NoiseStats| {
            noise.swamps_a_sample && noise.largest_error <= WEAK_SHARE * noise.largest_value
        };
        tolerances.any(WeakTolerance::is_weak) || noises.any(swamped)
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
        for (judge, stats) in self.judges.iter().zip(&self.claim_stats) {
            if stats.breaches == 0
                && let Some(problem) = stats.empty_lists.problem(&judge.claim.text)
            {
                return Some(problem);
            }
            if stats.breaches == 0
                && (self.judged - stats.swamped) * LEAST_KEPT_ONE_IN < self.judged
            {
                let problem = format!(
                    "the step's error swamps `{}` at {} of {} samples, over 90%: the prices are too coarse or too rough to bump",
                    judge.claim.text, stats.swamped, self.judged
                );
                return Some((
                    problem,
                    "have the pricer give more digits, or state the `tolerance` that you accept",
                ));
            }
            if judge.is_guarded && !stats.witnessed && stats.breach.is_none() {
                let outside = self.terms.when.map_or("", |_| " outside the limitation");
                let problem = format!(
                    "no sample{outside} gets past the guard of `{}` to an output that exists",
                    judge.claim.text
                );
                return Some((problem, "widen `over`, or add `examples` that do"));
            }
            for (name, noise) in &stats.noise {
                let (size, error) = (noise.largest_value, noise.largest_error);
                let stated = judge.claim.noise.and_then(|noise| noise.max_se);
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

    fn add_error(&mut self, error: EvalError, sample: &Sample, points: &[&Point<'p>]) -> Fate {
        match error {
            EvalError::Unanswered(_) => self.unanswered += 1,
            _ => self.invalid += 1,
        }
        let as_severe = self
            .errors
            .iter()
            .filter(|it| it.what.severity() == error.severity());
        if as_severe.clone().count() < MOST_ERRORS
            && !as_severe.clone().any(|it| is_alike(&it.what, &error))
        {
            self.errors.push(Counterexample::new(error, sample, points));
            self.errors.sort_by_key(|it| Reverse(it.what.severity()));
        }
        Fate::Unjudged
    }

    fn measure_tolerances(&mut self, points: &[&Point]) {
        for (judge, stats) in self.judges.iter().zip(&mut self.claim_stats) {
            stats
                .empty_lists
                .add(|operand| points[0].read(operand, false));
            for tolerance in &mut stats.tolerances {
                (points.iter()).for_each(|point| tolerance.add(point, &judge.everywhere));
            }
        }
    }

    fn measure_noise(&mut self, sample: &Sample, points: &[&Point]) -> Result<(), EvalError> {
        for (judge, stats) in self.judges.iter().zip(&mut self.claim_stats) {
            for point in points.iter().filter(|_| judge.claim.noise.is_some()) {
                let errors = point.errors(judge.claim.test.expressions())?.into_iter();
                for (name, value, error) in errors.filter(|_| !sample.is_searched) {
                    let noise = stats.noise.entry(name.to_owned()).or_default();
                    noise.largest_value = noise.largest_value.max(value.magnitude());
                    noise.largest_error = noise.largest_error.max(error.magnitude());
                    noise.swamps_a_sample |= swamps(error, value);
                }
            }
        }
        Ok(())
    }
}

/// Whether two errors differ at most in the numbers that they quote.
pub(super) fn is_alike(a: &EvalError, b: &EvalError) -> bool {
    let is_number = |word: &&str| word.contains(|it: char| it.is_ascii_digit());
    let [first, second] = [a, b].map(|it| it.message().split(' ').filter(|it| !is_number(it)));
    a.severity() == b.severity() && first.eq(second)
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

impl<'p> ClaimStats<'p> {
    pub(super) fn first_breach(&self, inside: bool) -> Option<&Counterexample<'p, Breach>> {
        if inside {
            &self.breach_inside
        } else {
            &self.breach
        }
        .as_ref()
    }
}

impl<'p, T> Counterexample<'p, T> {
    /// The point whose answer is missing or invalid, or else the first.
    pub(super) fn faulty_point(&self) -> &Point<'p> {
        let faulty = self.points.iter().find(|point| point.audit().is_err());
        faulty.unwrap_or(&self.points[0])
    }

    pub(super) fn new(what: T, sample: &Sample, points: &[&Point<'p>]) -> Self {
        Self {
            what,
            sample: sample.clone(),
            points: points.iter().map(|&point| point.clone()).collect(),
        }
    }
}
