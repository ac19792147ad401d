//! The lines of a portfolio, and the law of each given Y, the scaled integral of the common factor.

use rayon::prelude::*;

use super::common::Common;
use crate::models::usage::borrower::Borrower;
use crate::models::usage::inputs::Outlook;
use crate::models::usage::schedule::Schedule;
use crate::numerics::convolution::{Convolver, support};
use crate::numerics::poisson::Window;
use crate::numerics::simd;

/// A probability too small to carry through a convolution.
pub(super) const NEGLIGIBLE: f64 = 1e-16;

/// Equal lines, each to a borrower of its own.
pub(super) struct Holding {
    pub(super) borrower: Borrower,
    pub(super) limit: f64,
    pub(super) count: f64,
    /// When the lines stop drawing: the earlier of their expiry and the horizon.
    pub(super) end: f64,
}

impl Holding {
    /// The withdrawals that one unit of Y causes on one line.
    pub(super) fn exposure(&self) -> f64 {
        self.borrower.alpha * self.borrower.loading
    }
}

pub(super) struct Book {
    pub(super) kinds: Vec<Kind>,
    /// The number of withdrawals that fill a line.
    pub(super) jumps: usize,
    pub(super) common: Common,
    /// The chance that no line is drawn at all.
    pub(super) unused_probability: f64,
}

/// Equal lines. Given Y, the count of each is its own part plus Poisson(exposure·Y), up to the cap.
pub(super) struct Kind {
    pub(super) count: f64,
    /// The size of one withdrawal.
    pub(super) jump: f64,
    pub(super) exposure: f64,
    /// The law of the own part, up to the cap.
    pub(super) own: Vec<f64>,
    /// The expected count, roughly.
    pub(super) centre: f64,
    /// The cap, or a smaller count that is all but never exceeded.
    pub(super) most_jumps: f64,
}

impl Kind {
    /// The most that one line may use.
    pub(super) fn reach(&self) -> f64 {
        self.jump * self.most_jumps
    }
}

impl Book {
    /// The lines that depend on the common factor must all end with `shared`, over which Y is taken.
    pub(super) fn new(holdings: &[Holding], outlook: &Outlook, shared: &Schedule) -> Self {
        let Outlook { common, jumps, .. } = *outlook;
        let kind = |held: &Holding| {
            let (borrower, schedule) = (&held.borrower, &outlook.schedule.until(held.end));
            Kind {
                count: held.count,
                jump: held.limit / jumps as f64,
                exposure: held.exposure(),
                own: borrower.alone().probabilities(&common, schedule, jumps),
                centre: borrower.mean_jumps(&common, schedule).min(jumps as f64),
                most_jumps: borrower.most_jumps(&common, schedule, jumps) as f64,
            }
        };
        let kinds: Vec<Kind> = holdings.par_iter().with_min_len(16).map(kind).collect();
        let exposure: f64 = kinds.iter().map(|kind| kind.count * kind.exposure).sum();
        let own_unused: f64 = kinds
            .iter()
            .map(|kind| kind.count * libm::log(kind.own[0]))
            .sum();
        let common_unused = common.scaled_log_transform(exposure.into(), shared).re;
        Self {
            kinds,
            jumps,
            common: Common::new(outlook, shared, exposure),
            unused_probability: libm::exp(own_unused + common_unused),
        }
    }

    pub(super) fn lines(&self) -> f64 {
        self.kinds.iter().map(|kind| kind.count).sum()
    }
}

/// A workspace for the law of one line's count given Y.
#[derive(Default)]
pub(super) struct Conditional {
    shared: Window,
    convolver: Convolver,
    probabilities: Vec<f64>,
}

impl Conditional {
    /// The probabilities of 0, 1, … jumps up to the cap.
    pub(super) fn of(&mut self, kind: &Kind, y: f64) -> &[f64] {
        let cap = kind.own.len() - 1;
        self.shared.set(kind.exposure * y, cap);
        self.probabilities.clear();
        self.probabilities.resize(cap, 0.0);
        let own = support(&kind.own[..cap], NEGLIGIBLE);
        let reached = &mut self.probabilities[cap.min(self.shared.first + own.start)..];
        self.convolver
            .convolve(&self.shared.probabilities, &kind.own[own], reached);
        let rest = 1.0 - simd::sum(&self.probabilities);
        self.probabilities.push(rest.max(0.0));
        &self.probabilities
    }
}
