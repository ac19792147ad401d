//! What is settled before any path is drawn: steps, scenarios, and the limits on the work.

use super::super::contract::Line;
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
    /// The line itself, then the bumped lines that the sensitivities need.
    pub(super) scenarios: Vec<Scenario>,
    pub(super) readings: Vec<Reading>,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) length: f64,
    /// Method 2: what is added to F both before and after it grows, so that its mean is exact.
    pub(super) inflow_share: f64,
    /// The reset at its end, if there is one.
    pub(super) reset: Option<usize>,
}

pub(super) struct Scenario {
    pub(super) line: Line,
    pub(super) discrete: bool,
    /// The volatilities of f, then of F, on each of two independent factors.
    pub(super) loadings: [[f64; 2]; 2],
    pub(super) weights: Vec<f64>,
    pub(super) term_out_weight: f64,
}

/// How one wanted quantity is read from a path.
pub(super) enum Reading {
    Level(Quantity),
    /// The difference in price between two scenarios, over `width`.
    Slope {
        up: usize,
        down: usize,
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
        check_resolution(line, &steps)?;
        let lengths: Vec<f64> = steps.iter().map(|step| step.length).collect();
        let factors = match line.dynamics.drift {
            Drift::SurvivalMeasure { .. } => 1,
            Drift::Reverting { .. } => 2,
        };
        let angle = match (settings.sampling, factors) {
            (Sampling::Sobol, 2) => toward_barrier(&line.dynamics),
            _ => 0.0,
        };
        let scenario = |line: Line| Scenario {
            loadings: loadings(&line.dynamics, angle),
            line,
            discrete: settings.discrete,
            weights: (0..line.schedule.periods)
                .map(|reset| line.weight(reset))
                .collect(),
            term_out_weight: line.term_out_weight(),
        };
        let mut scenarios = vec![scenario(*line)];
        let reading = |&quantity: &Quantity| match line.difference(quantity) {
            None => Reading::Level(quantity),
            Some(difference) => {
                let up = scenarios.len();
                scenarios.extend([difference.up, difference.down].map(scenario));
                Reading::Slope {
                    up,
                    down: up + 1,
                    width: difference.width,
                }
            }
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
pub(super) fn has_heavy_tail(line: &Line, time: f64) -> bool {
    line.dynamics.vol_risky * time.sqrt() > HEAVY_TAIL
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
    if total * settings.paths as f64 > MAX_PATH_STEPS {
        return Err(Refusal::new(format!(
            "`paths` times the {total} steps of a path may be at most {MAX_PATH_STEPS:e}: lower \
             `paths` or `steps_per_year`"
        )));
    }
    let to_reset = |reset| {
        let count = count(reset) as usize;
        let length = schedule.wait(reset) / count as f64;
        let growth = line.dynamics.growth(line.risky_rate(), line.forward_rate) * length;
        let inflow_share =
            line.dynamics.inflow() * length * mean_exp(growth) / (1.0 + libm::exp(growth));
        (1..=count).map(move |step| Step {
            length,
            inflow_share,
            reset: (step == count).then_some(reset),
        })
    };
    Ok((0..schedule.periods).flat_map(to_reset).collect())
}

/// Refuses what these paths would get wrong without their standard error showing it.
fn check_resolution(line: &Line, steps: &[Step]) -> Result<(), Refusal> {
    if has_heavy_tail(line, line.schedule.last_reset())
        && line.barrier > TAIL_CUT_OFF * line.risky_rate()
    {
        return Err(Refusal::new(format!(
            "with `barrier` over {TAIL_CUT_OFF} times the risky rate, `vol_risky` times the root of \
             the time to the last reset must be at most {HEAVY_TAIL}"
        )));
    }
    if let Drift::Reverting { inflow, growth } = line.dynamics.drift {
        // The pull on ln F, at its long-run level. A longer step would lose most of its variance.
        let pull = -growth;
        if inflow * line.dynamics.vol_riskfree > 0.0
            && steps.iter().any(|step| pull * step.length > 1.0)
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
