//! The part of the plane of c and ln F that the rates can reach.

use std::f64::consts::TAU;

use super::super::contract::Strip;
use super::super::dynamics::mean_exp;
use super::span::Span;

/// Deviations that the grid covers in c, and in ln F, which matters less.
const SPREAD_REACH: f64 = 5.0;
const RATE_REACH: f64 = 4.5;

pub(super) struct Region {
    pub(super) spread: Span,
    pub(super) log_riskfree: Span,
    /// Whether the highest spread is the barrier, rather than a level that is out of reach.
    pub(super) ends_at_barrier: bool,
    pub(super) knocks_out: bool,
}

impl Region {
    pub(super) fn new(strip: &Strip, knocks_out: bool) -> Self {
        let (first, last) = (strip.schedule.first_reset, strip.schedule.last_reset());
        let centre = strip
            .credit_spread
            .min(if knocks_out { strip.barrier } else { f64::MAX });
        let margin = 2.0 * strip.spread_bump() + 1e-3 * strip.risky_rate();
        let [low, high] = Extent::new(strip, last, SPREAD_REACH + risky_deviation(strip)).spread;
        let ends_at_barrier = knocks_out && strip.barrier < high + margin;
        let [near_low, near_high] = Extent::new(strip, first, 1.0).spread;
        let mut scale = (0.5 * (near_high - near_low)).min(strip.risky_rate());
        if ends_at_barrier {
            scale = scale.min(strip.barrier - centre.min(strip.drawn_spread));
        }
        let spread = Span {
            low: low.min(centre) - margin,
            high: if ends_at_barrier {
                strip.barrier
            } else {
                high + margin
            },
            centre,
            scale: scale.max(0.5 * margin),
            spacing: 0.25,
        };

        let [low, high] = Extent::new(strip, last, RATE_REACH).log_riskfree;
        let log_riskfree = Span {
            low: low - 1e-3,
            high: high + 1e-3,
            centre: libm::log(strip.forward_rate),
            scale: 0.2 * (high - low) + 1e-3,
            spacing: 0.4,
        };
        Self {
            spread,
            log_riskfree,
            ends_at_barrier,
            knocks_out,
        }
    }

    pub(super) fn barrier_is_remote(strip: &Strip) -> bool {
        strip.barrier > Extent::new(strip, strip.schedule.last_reset(), 2.5).spread[1]
    }
}

/// How far the paths that carry the mean of f lie above its median, in deviations.
fn risky_deviation(strip: &Strip) -> f64 {
    strip.dynamics.vol_risky * strip.schedule.last_reset().sqrt()
}

/// The lowest and highest values met up to a time, within some deviations of the central path.
struct Extent {
    spread: [f64; 2],
    log_riskfree: [f64; 2],
}

impl Extent {
    /// Treats ln f and ln F as jointly normal, and errs on the wide side.
    fn new(strip: &Strip, horizon: f64, deviations: f64) -> Self {
        const TIMES: u32 = 16;
        const DIRECTIONS: u32 = 16;
        let dynamics = &strip.dynamics;
        let (vol_risky, vol) = (dynamics.vol_risky, dynamics.vol_riskfree);
        let directions: Vec<(f64, f64)> = (0..DIRECTIONS)
            .map(|k| libm::sincos(TAU * f64::from(k) / f64::from(DIRECTIONS)))
            .collect();
        let mut extent = Self {
            spread: [strip.credit_spread; 2],
            log_riskfree: [libm::log(strip.forward_rate); 2],
        };
        // `memory` is the part of the time whose shocks mean reversion has not yet undone.
        let (mut time, mut riskfree, mut memory) = (0.0, strip.forward_rate, 0.0);
        for step in 1..=TIMES {
            let length = horizon * f64::from(2 * step - 1) / f64::from(TIMES * TIMES);
            time += length;
            let risky = strip.risky_rate() * libm::exp(-0.5 * vol_risky * vol_risky * time);
            let growth = (dynamics.growth(risky, riskfree) - 0.5 * vol * vol) * length;
            riskfree = (riskfree * libm::exp(growth)
                + dynamics.inflow() * length * mean_exp(growth))
            .max(1e-100);
            // A variance decays at twice the pull, but the pull weakens as F rises.
            let pull = -dynamics.inflow() / riskfree * length;
            memory = memory * libm::exp(pull) + length * mean_exp(pull);
            // The drift of F varies with the path, so even one factor leaves some room around a curve.
            let correlation = 0.995 * dynamics.correlation * (memory / time).sqrt();
            for (sine, cosine) in &directions {
                let shock = correlation * cosine + (1.0 - correlation * correlation).sqrt() * sine;
                let log_riskfree = libm::log(riskfree) + deviations * vol * memory.sqrt() * shock;
                let risky = risky * libm::exp(deviations * vol_risky * time.sqrt() * cosine);
                include(&mut extent.spread, risky - libm::exp(log_riskfree));
                include(&mut extent.log_riskfree, log_riskfree);
            }
        }
        extent
    }
}

fn include([low, high]: &mut [f64; 2], value: f64) {
    (*low, *high) = (low.min(value), high.max(value));
}
