//! A Cox-Ingersoll-Ross intensity, dλ = κ(θ − λ)dt + σ√λ dW, and the law of its integral I.
//!
//! Under a schedule, Y is the integral of the intensity times the scale of α.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::schedule::{Schedule, Stretch};
use crate::numerics::random::Stream;
use crate::numerics::{complex, gamma, poisson, simd_complex};

/// After this many of its own time scales, a factor has forgotten its start to every digit.
const SETTLED: f64 = 1e20;
/// Below this size of γt, series replace the closed forms, which cancel.
const SERIES_BELOW: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(super) struct Factor {
    /// λ at time 0, per year.
    pub(super) start: f64,
    /// Speed of mean reversion, per year.
    pub(super) kappa: f64,
    /// Long-run mean, per year.
    pub(super) theta: f64,
    /// Volatility. Feller's condition is not needed.
    pub(super) sigma: f64,
}

impl Factor {
    /// ln E e^(−uI) over `time` years, for any u off the negative real axis.
    pub(super) fn log_transform(&self, u: Complex64, time: f64) -> Complex64 {
        self.log_weight(&self.riccati(u, time), u, time)
    }

    /// [`Self::log_transform`] at each of `points`, with vector instructions where it can.
    pub(super) fn log_transforms(&self, points: &[Complex64], time: f64) -> Vec<Complex64> {
        let (factor, mut logs) = (*self, points.to_vec());
        simd_complex::map(
            &mut logs,
            #[inline(always)]
            move |u| {
                let (k, shaken) = factor.rates(u, time);
                let y = simd_complex::sqrt(k * k + 2.0 * shaken);
                let decay = simd_complex::exp(-y);
                let riccati = Riccati::closed(k, shaken, y, decay, simd_complex::ln_1p);
                let cancels = y.norm_sqr() < SERIES_BELOW * SERIES_BELOW;
                simd_complex::select(
                    cancels,
                    f64::NAN.into(),
                    factor.log_weight(&riccati, u, time),
                )
            },
        );
        // NaN marks the points that need the series.
        for (log, &u) in logs.iter_mut().zip(points) {
            if log.re.is_nan() {
                *log = self.log_transform(u, time);
            }
        }
        logs
    }

    /// ln E e^(−uY), for any u off the negative real axis.
    pub(super) fn scaled_log_transform(&self, u: Complex64, schedule: &Schedule) -> Complex64 {
        if let [only] = schedule.stretches() {
            return self.log_transform(u * only.alpha_scale, only.end);
        }
        self.today(self.back(Exponent::ZERO, u, schedule.stretches()))
    }

    /// [`Self::scaled_log_transform`] at each of `points`.
    pub(super) fn scaled_log_transforms(
        &self,
        points: &[Complex64],
        schedule: &Schedule,
    ) -> Vec<Complex64> {
        if let [only] = schedule.stretches() {
            let scaled: Vec<Complex64> = points.iter().map(|u| u * only.alpha_scale).collect();
            return self.log_transforms(&scaled, only.end);
        }
        let log = |&u| self.scaled_log_transform(u, schedule);
        points.iter().map(log).collect()
    }

    /// The exponent at the start of `stretches`, of e^(−uY) over them times what follows: `later`.
    pub(super) fn back(&self, later: Exponent, u: Complex64, stretches: &[Stretch]) -> Exponent {
        stretches
            .iter()
            .rfold(later, |Exponent { constant, slope }, stretch| {
                let (u, time) = (u * stretch.alpha_scale, stretch.length());
                let riccati = self.riccati(u, time);
                let x = 0.5 * self.sigma * self.sigma * time * riccati.starting * slope;
                let carried = slope * riccati.starting * log_ratio(x, complex::ln_1p(x));
                let reverting = u * time * riccati.reverting + carried;
                Exponent {
                    constant: constant + self.theta * (self.kappa * time) * reverting,
                    slope: u * time * riccati.starting + slope * riccati.memory * (1.0 + x).inv(),
                }
            })
    }

    /// The logarithm of the expectation that has this exponent at time 0.
    pub(super) fn today(&self, exponent: Exponent) -> Complex64 {
        -(exponent.constant + self.start * exponent.slope)
    }

    /// The mean of Y, and bounds on its spread.
    pub(super) fn scaled_integral(&self, schedule: &Schedule) -> Spread {
        let (mut factor, mut mean, mut largest) = (*self, 0.0, 0.0f64);
        for stretch in schedule.stretches() {
            mean += stretch.alpha_scale * factor.integral(stretch.length()).mean;
            factor.start = factor.tilted(Complex64::ZERO, stretch.length()).mean().re;
            largest = largest.max(stretch.alpha_scale);
        }
        // Each of the jumps that make up Y is at most the largest scale times that of I.
        let plain = self.integral(schedule.end());
        Spread {
            mean,
            variance: largest * largest * plain.variance,
            tail_scale: largest * plain.tail_scale,
        }
    }

    /// E e^(−uI) for a real u ≥ 0, as its logarithm.
    pub(super) fn log_survival(&self, u: f64, time: f64) -> f64 {
        self.log_transform(u.into(), time).re
    }

    /// E e^(−I), for parameters of any size.
    pub(super) fn bond(&self, maturity: f64) -> f64 {
        // Once settled, the exponent's first part grows in proportion to time and its second stays.
        let transient = maturity.min(SETTLED / self.kappa.max(self.sigma));
        let riccati = self.riccati(Complex64::ONE, transient);
        let reverting = [
            self.kappa,
            self.theta,
            maturity,
            transient,
            riccati.reverting.re,
        ];
        let starting = [self.start, transient, riccati.starting.re];
        libm::exp(-product(&reverting) - product(&starting))
    }

    /// The law of λ at `time`, when paths are weighted by e^(−uI).
    pub(super) fn tilted(&self, u: Complex64, time: f64) -> Tilted {
        let riccati = self.riccati(u, time);
        Tilted {
            log_mass: self.log_weight(&riccati, u, time),
            central: self.kappa * time * self.theta * riccati.starting,
            noncentral: self.start * riccati.memory,
            scale: 0.5 * self.sigma * self.sigma * time * riccati.starting,
        }
    }

    /// The mean of I, and bounds on its spread.
    pub(super) fn integral(&self, time: f64) -> Spread {
        let k = self.kappa * time;
        let (decay, gone) = (libm::exp(-k), -libm::expm1(-k));
        // Var I = σ²t³(λ₀·starting + θ·reverting); at small κt the leading terms bound it.
        let (starting, reverting) = if k < 0.01 {
            (1.0 / 3.0, k / 12.0)
        } else {
            let (both_gone, cube) = (gone * (1.0 + decay), k * k * k);
            let starting = (both_gone - 2.0 * k * decay) / cube;
            (
                starting,
                (k - 2.0 * gone + 0.5 * both_gone) / cube - starting,
            )
        };
        let shaken = self.sigma * time * self.sigma * time;
        let riccati = self.riccati(Complex64::ZERO, time);
        Spread {
            mean: -self.log_weight(&riccati, Complex64::ONE, time).re,
            variance: shaken * time * (self.start * starting + self.theta * reverting),
            // The transform has no singularity before γt reaches iπ/2.
            tail_scale: 2.0 * shaken / (k * k + FRAC_PI_2 * FRAC_PI_2),
        }
    }

    /// The exact law of one step of `time` years.
    pub(super) fn step(&self, time: f64) -> Step {
        let unit_start = Self {
            start: 1.0,
            ..*self
        };
        let law = unit_start.tilted(Complex64::ZERO, time);
        Step {
            central: law.central.re,
            decay: law.noncentral.re,
            scale: law.scale.re,
        }
    }

    #[inline(always)]
    fn log_weight(&self, riccati: &Riccati, u: Complex64, time: f64) -> Complex64 {
        let reverting = self.theta * (self.kappa * time) * riccati.reverting;
        -u * time * (reverting + self.start * riccati.starting)
    }

    /// κt and σ²t²u.
    #[inline(always)]
    fn rates(&self, u: Complex64, time: f64) -> (f64, Complex64) {
        let shake = self.sigma * time;
        (self.kappa * time, shake * shake * u)
    }

    /// The usual closed form divides by σ². This one has no such division, nor any cancellation.
    fn riccati(&self, u: Complex64, time: f64) -> Riccati {
        let (k, shaken) = self.rates(u, time);
        let y = complex::sqrt(k * k + 2.0 * shaken);
        if y.norm_sqr() < 1e-36 {
            Riccati::STILL
        } else if y.norm_sqr() < SERIES_BELOW * SERIES_BELOW {
            Riccati::by_series(k, shaken, y)
        } else {
            Riccati::closed(k, shaken, y, complex::exp(-y), complex::ln_1p)
        }
    }
}

/// Minus the logarithm of an expectation, which is linear in the intensity λ at the time it is taken.
#[derive(Clone, Copy)]
pub(super) struct Exponent {
    constant: Complex64,
    slope: Complex64,
}

impl Exponent {
    pub(super) const ZERO: Self = Self {
        constant: Complex64::ZERO,
        slope: Complex64::ZERO,
    };
}

/// The solution of the Riccati equations, in units that make it 1/2, 1 and 1 at time 0.
///
/// With y = γt = t√(κ² + 2σ²u), q = (1 − e^(−y))/y and x = −(y − κt)q/2:
struct Riccati {
    /// 2(1 − q·ln(1+x)/x)/(y + κt), the weight of κθt²u in −ln E e^(−uI).
    reverting: Complex64,
    /// q/(1+x), the weight of λ₀tu.
    starting: Complex64,
    /// e^(−y)/(1+x)², the weight of λ₀ in the mean of λ at the end.
    memory: Complex64,
}

impl Riccati {
    const STILL: Self = Self {
        reverting: Complex64::new(0.5, 0.0),
        starting: Complex64::ONE,
        memory: Complex64::ONE,
    };

    /// `decay` is e^(−y).
    #[inline(always)]
    fn closed(
        k: f64,
        shaken: Complex64,
        y: Complex64,
        decay: Complex64,
        ln_1p: impl Fn(Complex64) -> Complex64,
    ) -> Self {
        let (inverse_sum, q) = ((y + k).inv(), (1.0 - decay) * y.inv());
        let x = -shaken * inverse_sum * q;
        let lag = 1.0 - q * log_ratio(x, ln_1p(x));
        Self::of_parts(2.0 * lag * inverse_sum, q, x, decay)
    }

    /// 1 − q = y/2 − y²/6 + …, and ln(1+x)/x − 1 = −x/2 + x²/3 − …
    fn by_series(k: f64, shaken: Complex64, y: Complex64) -> Self {
        let late = (2..15).rev().fold(Complex64::ZERO, |rest, n| {
            y * (1.0 - rest) * f64::from(n).recip()
        });
        let (inverse_sum, q) = ((y + k).inv(), 1.0 - late);
        let x = -shaken * inverse_sum * q;
        let excess = (2..21).rev().fold(Complex64::ZERO, |rest, n| {
            -x * (f64::from(n).recip() + rest)
        });
        Self::of_parts(2.0 * (late - q * excess) * inverse_sum, q, x, 1.0 - y * q)
    }

    #[inline(always)]
    fn of_parts(reverting: Complex64, q: Complex64, x: Complex64, decay: Complex64) -> Self {
        let growth = (1.0 + x).inv();
        Self {
            reverting,
            starting: q * growth,
            memory: decay * growth * growth,
        }
    }
}

/// A mass times the law of scale·Gamma(central/scale + Poisson(noncentral/scale)).
pub(super) struct Tilted {
    pub(super) log_mass: Complex64,
    pub(super) central: Complex64,
    pub(super) noncentral: Complex64,
    pub(super) scale: Complex64,
}

impl Tilted {
    pub(super) fn mean(&self) -> Complex64 {
        self.central + self.noncentral
    }

    /// ln E e^(−uI − wλ)
    pub(super) fn log_transform(&self, w: Complex64) -> Complex64 {
        let x = self.scale * w;
        let ratio = log_ratio(x, complex::ln_1p(x));
        self.log_mass - w * (self.central * ratio + self.noncentral / (1.0 + x))
    }

    /// The spread of λ, if u is real.
    pub(super) fn spread(&self) -> Spread {
        Spread {
            mean: self.mean().re,
            variance: self.scale.re * (self.central.re + 2.0 * self.noncentral.re),
            tail_scale: self.scale.re,
        }
    }
}

/// Tail bounds for a sum of independent positive jumps, whose sizes fall off exponentially.
///
/// Such a sum is sub-Gaussian below and sub-gamma above: Boucheron, Lugosi and Massart (2013),
/// Concentration Inequalities, section 2.4.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub(super) mean: f64,
    pub(super) variance: f64,
    pub(super) tail_scale: f64,
}

impl Spread {
    /// A level that is undercut with probability e^(−rarity) at most.
    pub(super) fn floor(&self, rarity: f64) -> f64 {
        (self.mean - (2.0 * rarity * self.variance).sqrt()).max(0.0)
    }

    /// A level that is exceeded with probability e^(−rarity) at most.
    pub(super) fn ceiling(&self, rarity: f64) -> f64 {
        if self.mean == 0.0 {
            return 0.0;
        }
        self.mean + (2.0 * rarity * self.variance).sqrt() + rarity * self.tail_scale
    }
}

/// The move of a factor over one step of a simulation.
pub(super) struct Step {
    central: f64,
    decay: f64,
    scale: f64,
}

impl Step {
    pub(super) fn sample(&self, from: f64, stream: &mut Stream) -> f64 {
        let remembered = self.decay * from;
        if self.scale <= 1e-32 * (self.central + remembered) {
            return self.central + remembered;
        }
        let events = poisson::sample(remembered / self.scale, stream);
        self.scale * gamma::sample(self.central / self.scale + events, stream)
    }
}

/// ln(1+x)/x, given that logarithm.
#[inline(always)]
fn log_ratio(x: Complex64, log: Complex64) -> Complex64 {
    simd_complex::select(x.norm_sqr() < 1e-16, 1.0 - 0.5 * x, log * x.inv())
}

/// A product that overflows or underflows only if its result does.
fn product(factors: &[f64]) -> f64 {
    let parts = factors.iter().map(|&factor| libm::frexp(factor));
    let (fraction, exponent) = parts.fold((1.0, 0), |all, one| (all.0 * one.0, all.1 + one.1));
    libm::scalbn(fraction, exponent)
}
