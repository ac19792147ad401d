//! The Monte Carlo challenger: exact steps of each factor, trapezoidal integrals, Poisson counts.

use rayon::prelude::*;

use super::borrower::Borrower;
use super::factor::{Factor, Step};
use super::inputs::Outlook;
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

    /// The result of each path, in order, where a path makes `strides` strides of `time` years.
    pub(super) fn run<T: Send>(
        &self,
        strides: f64,
        time: f64,
        path: impl Fn(&mut Stream) -> T + Sync,
    ) -> Result<Vec<T>, Refusal> {
        let steps = self.paths as f64 * strides * self.steps(time);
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

    fn steps(&self, time: f64) -> f64 {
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

/// One line's count at the horizon, and its integrated default intensity, given the common integral.
pub(super) fn sample_line(
    borrower: &Borrower,
    own: &Stride,
    common: f64,
    outlook: &Outlook,
    stream: &mut Stream,
) -> (f64, f64) {
    let (_, own) = own.sample(borrower.own.start, stream);
    let count = poisson::sample(
        borrower.expected_jumps(outlook.horizon, own, common),
        stream,
    );
    (
        count.min(outlook.jumps as f64),
        own + borrower.loading * common,
    )
}
