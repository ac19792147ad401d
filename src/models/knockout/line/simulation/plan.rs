//! What is settled before any path is drawn: steps, scenarios, and the limits on the work.

use std::ops::Range;

use super::super::contract::{Line, Strip};
use super::super::dynamics::{Drift, Dynamics, mean_exp};
use super::super::quantity::Quantity;
use super::Settings;
use crate::numerics::random::{Brownian, Sampling};
use crate::value::Refusal;

const MAX_STEPS: f64 = 100_000.0;
const MAX_PATH_STEPS: f64 = 1e10;
/// Beyond this deviation of ln f, most of the mean of f comes from paths too rare to be drawn.
const HEAVY_TAIL: f64 = 3.0;
/// A barrier within this multiple of the risky rate cuts such a tail off.
const TAIL_CUT_OFF: f64 = 100.0;

pub(super) struct Plan {
    pub(super) seed: u64,
    pub(super) steps: Vec<Step>,
    pub(super) brownian: Brownian,
    /// The line's strips, then those of the bumped lines that the sensitivities need.
    pub(super) scenarios: Vec<Scenario>,
    pub(super) readings: Vec<Reading>,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) length: f64,
    /// The line's next reset, counted from 0.
    pub(super) interval: usize,
    pub(super) ends_at_reset: bool,
}

pub(super) struct Scenario {
    pub(super) strip: Strip,
    pub(super) discrete: bool,
    /// The volatilities of f, then of F, on each of two independent factors.
    pub(super) loadings: [[f64; 2]; 2],
    /// Method 2: what is added to F both before and after it grows, so that its mean is exact. Steps
    /// have one length up to the line's first reset, and another after it.
    pub(super) inflow_shares: [f64; 2],
    pub(super) weights: Vec<f64>,
    pub(super) term_out_weight: f64,
}

/// How one wanted quantity is read from a path: each range is the scenarios to add up.
pub(super) enum Reading {
    Level(Quantity, Range<usize>),
    /// The difference in price between two lines, over `width`.
    Slope {
        up: Range<usize>,
        down: Range<usize>,
        width: f64,
    },
}

impl Plan {
    pub(super) fn new(
        line: &Line,
        settings: &Settings,
        wanted: &[Quantity],
    ) -> Result<Self, Refusal> {
        let steps = steps(line, settings)?;
        for strip in &line.strips {
            check_resolution(strip, &steps)?;
        }
        let lengths: Vec<f64> = steps.iter().map(|step| step.length).collect();
        let factors = match line.strips[0].dynamics.drift {
            Drift::SurvivalMeasure { .. } => 1,
            Drift::Reverting { .. } => 2,
        };
        // A bumped strip keeps the angle of the unbumped one, and so meets the same paths.
        let scenario = |(strip, unbumped): (&Strip, &Strip)| Scenario {
            loadings: loadings(
                &strip.dynamics,
                match (settings.sampling, factors) {
                    (Sampling::Sobol, 2) => toward_barrier(&unbumped.dynamics),
                    _ => 0.0,
                },
            ),
            strip: *strip,
            discrete: settings.discrete,
            inflow_shares: [lengths[0], lengths[lengths.len() - 1]]
                .map(|length| inflow_share(strip, length)),
            weights: (0..strip.schedule.periods)
                .map(|reset| strip.weight(reset))
                .collect(),
            term_out_weight: strip.term_out_weight(),
        };
        let mut scenarios = Vec::new();
        let mut add = |bumped: &Line| {
            let start = scenarios.len();
            scenarios.extend(std::iter::zip(&bumped.strips, &line.strips).map(scenario));
            start..scenarios.len()
        };
        add(line);
        let reading = |&quantity: &Quantity| match line.difference(quantity) {
            None => Reading::Level(quantity, line.strips_of(quantity)),
            Some(difference) => Reading::Slope {
                up: add(&difference.up),
                down: add(&difference.down),
                width: difference.width,
            },
        };
        Ok(Self {
            readings: wanted.iter().map(reading).collect(),
            seed: settings.seed,
            brownian: Brownian::new(&lengths, factors, settings.sampling),
            steps,
            scenarios,
        })
    }
}

/// The loadings on factors that are turned by `angle` from the one that drives f and the rest of F.
fn loadings(dynamics: &Dynamics, angle: f64) -> [[f64; 2]; 2] {
    let Dynamics {
        vol_risky,
        vol_riskfree,
        correlation,
        ..
    } = *dynamics;
    let own = (1.0 - correlation * correlation).sqrt();
    let (sine, cosine) = libm::sincos(angle);
    [
        [vol_risky, 0.0],
        [vol_riskfree * correlation, vol_riskfree * own],
    ]
    .map(|[a, b]| [a * cosine + b * sine, b * cosine - a * sine])
}

/// The angle at which the first factor nearly alone moves ln((F + c*)/f): Sobol points gain most when
/// few dimensions matter. It takes F as half of F + c*, so that every contract meets the same paths.
fn toward_barrier(dynamics: &Dynamics) -> f64 {
    let [risky, riskfree] = loadings(dynamics, 0.0);
    libm::atan2(-0.5 * riskfree[1], risky[0] - 0.5 * riskfree[0])
}

/// Whether the risky forward has a tail, at this time, that sampling misses.
pub(super) fn has_heavy_tail(strip: &Strip, time: f64) -> bool {
    strip.dynamics.vol_risky * time.sqrt() > HEAVY_TAIL
}

fn steps(line: &Line, settings: &Settings) -> Result<Vec<Step>, Refusal> {
    let schedule = &line.schedule;
    // 0.1 × 30 is three steps, although its rounded product is just over 3.
    let count = |reset| (schedule.wait(reset) * settings.steps_per_year * (1.0 - 1e-12)).ceil();
    let total: f64 = (0..schedule.periods).map(count).sum();
    if total > MAX_STEPS {
        return Err(Refusal::new(format!(
            "a path may have at most {MAX_STEPS} steps: lower `steps_per_year` or `periods`"
        )));
    }
    // Each pair of forwards is moved from today to its last reset.
    let of_strip = |strip: &Strip| {
        count(0)
            + (strip.resets_before + strip.schedule.periods - 1) as f64
                * count(schedule.periods - 1)
    };
    let total: f64 = line.strips.iter().map(of_strip).sum();
    if total * settings.paths as f64 > MAX_PATH_STEPS {
        return Err(Refusal::new(format!(
            "`paths` times the {total} steps of a path may be at most {MAX_PATH_STEPS:e}: lower \
             `paths` or `steps_per_year`"
        )));
    }
    let to_reset = |reset| {
        let count = count(reset) as usize;
        let length = schedule.wait(reset) / count as f64;
        (1..=count).map(move |step| Step {
            length,
            interval: reset,
            ends_at_reset: step == count,
        })
    };
    Ok((0..schedule.periods).flat_map(to_reset).collect())
}

fn inflow_share(strip: &Strip, length: f64) -> f64 {
    let growth = strip
        .dynamics
        .growth(strip.risky_rate(), strip.forward_rate)
        * length;
    strip.dynamics.inflow() * length * mean_exp(growth) / (1.0 + libm::exp(growth))
}

/// Refuses what these paths would get wrong without their standard error showing it.
fn check_resolution(strip: &Strip, steps: &[Step]) -> Result<(), Refusal> {
    if has_heavy_tail(strip, strip.schedule.last_reset())
        && strip.barrier > TAIL_CUT_OFF * strip.risky_rate()
    {
        return Err(Refusal::new(format!(
            "with `barrier` over {TAIL_CUT_OFF} times the risky rate, `vol_risky` times the root of \
             the time to the last reset must be at most {HEAVY_TAIL}"
        )));
    }
    if let Drift::Reverting { inflow, growth } = strip.dynamics.drift {
        // The pull on ln F, at its long-run level. A longer step would lose most of its variance.
        let pull = -growth;
        if inflow * strip.dynamics.vol_riskfree > 0.0
            && steps
                .iter()
                .take_while(|step| step.interval < strip.resets_before + strip.schedule.periods)
                .any(|step| pull * step.length > 1.0)
        {
            return Err(Refusal::new(format!(
                "`mean_reversion` and `long_run_rate` move this `forward_rate` too fast for the \
                 step: raise `steps_per_year` well above {:.0}",
                pull.ceil()
            )));
        }
    }
    Ok(())
}
