//! The Monte Carlo challenger: exact steps of each factor, trapezoidal integrals, Poisson counts.

use rayon::prelude::*;

use super::borrower::Borrower;
use super::factor::{Factor, Step};
use super::schedule::Schedule;
use crate::models::Args;
use crate::numerics::poisson;
use crate::numerics::random::Stream;
use crate::value::{Input, Range, Refusal, Role, number_text};

/// The most steps of all factors on all paths together: about two minutes of one core.
const MOST_STEPS: f64 = 2e9;

pub(super) struct Simulation {
    paths: usize,
    steps_per_year: f64,
    seed: u64,
}

impl Simulation {
    pub(super) fn inputs() -> [Input; 3] {
        let setting = |name, range, default: f64| {
            Input::integer(name, "count", range)
                .role(Role::Setting)
                .default(default)
        };
        [
            Input::choice("method", &["transform", "monte-carlo"])
                .role(Role::Setting)
                .default("transform")
                .about("Inversion of the generating function, or its challenger"),
            setting("paths", Range::closed(2.0, 1e7), 20_000.0).about("Simulated paths"),
            setting("steps_per_year", Range::closed(1.0, 1e6), 48.0)
                .about("Least number of simulated steps in a year"),
        ]
    }

    /// The settings, if a simulation is asked for.
    pub(super) fn read(args: &Args) -> Result<Option<Self>, Refusal> {
        let settings = Self {
            paths: args.count("paths")?,
            steps_per_year: args.number("steps_per_year")?,
            seed: args.seed(),
        };
        Ok((args.text("method")? == "monte-carlo").then_some(settings))
    }

    /// A way to advance `factor` by `time` years.
    pub(super) fn stride(&self, factor: &Factor, time: f64) -> Stride {
        let steps = self.steps(time);
        Stride {
            step: factor.step(time / steps),
            steps: steps as u64,
            length: time / steps,
        }
    }

    /// A way to advance `factor` through `schedule`, with a step that ends where each stretch does.
    pub(super) fn walk(&self, factor: &Factor, schedule: &Schedule) -> Walk {
        let stretches = schedule.stretches().iter();
        let strides = stretches.map(|it| (self.stride(factor, it.length()), it.alpha_scale));
        Walk {
            start: factor.start,
            strides: strides.collect(),
            base_years: schedule.base_years(),
        }
    }

    /// The result of each path, in order, where a path makes this many `steps`.
    pub(super) fn run<T: Send>(
        &self,
        steps: f64,
        path: impl Fn(&mut Stream) -> T + Sync,
    ) -> Result<Vec<T>, Refusal> {
        let steps = self.paths as f64 * steps;
        if steps > MOST_STEPS {
            return Err(Refusal::new(format!(
                "the simulation would take {} steps, and the limit is {MOST_STEPS}: \
                 lower `paths` or `steps_per_year`",
                number_text(steps)
            )));
        }
        let paths = (0..self.paths).into_par_iter().with_min_len(64);
        Ok(paths
            .map(|index| path(&mut Stream::new(self.seed, index as u64)))
            .collect())
    }

    pub(super) fn steps(&self, time: f64) -> f64 {
        // The margin keeps a whole number of steps from rounding up to one more.
        (self.steps_per_year * time - 1e-9).ceil().max(1.0)
    }
}

pub(super) struct Stride {
    step: Step,
    steps: u64,
    length: f64,
}

impl Stride {
    /// The intensity at the end, and its integral.
    pub(super) fn sample(&self, start: f64, stream: &mut Stream) -> (f64, f64) {
        let (mut level, mut twice_sum) = (start, 0.0);
        for _ in 0..self.steps {
            let next = self.step.sample(level, stream);
            twice_sum += level + next;
            level = next;
        }
        (level, 0.5 * self.length * twice_sum)
    }
}

pub(super) struct Walk {
    start: f64,
    /// For each stretch, with its scale of α.
    strides: Vec<(Stride, f64)>,
    base_years: f64,
}

/// A factor's integral from today, as it is and times the scale of α.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    plain: f64,
    scaled: f64,
}

impl Walk {
    pub(super) fn steps(&self) -> f64 {
        self.strides
            .iter()
            .map(|(stride, _)| stride.steps as f64)
            .sum()
    }

    /// The integrals to the end of each stretch.
    pub(super) fn sample(&self, stream: &mut Stream) -> impl Iterator<Item = Integrals> {
        let (mut level, mut sums) = (self.start, Integrals::default());
        self.strides.iter().map(move |(stride, scale)| {
            let (next, integral) = stride.sample(level, stream);
            level = next;
            sums.plain += integral;
            sums.scaled += scale * integral;
            sums
        })
    }

    pub(super) fn sample_whole(&self, stream: &mut Stream) -> Integrals {
        self.sample(stream).last().unwrap_or_default()
    }
}

/// One line's count, up to `cap`, and its integrated default intensity, at the end of its `own` walk.
pub(super) fn sample_line(
    borrower: &Borrower,
    own: &Walk,
    common: Integrals,
    cap: usize,
    stream: &mut Stream,
) -> (f64, f64) {
    let integrals = own.sample_whole(stream);
    let mean = borrower.expected_jumps(own.base_years, integrals.scaled, common.scaled);
    (
        poisson::sample(mean, stream).min(cap as f64),
        integrals.plain + borrower.loading * common.plain,
    )
}
