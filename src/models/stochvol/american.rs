//! The American put: equation 10 with the value held at or above par less the indebtedness value.
//!
//! Money is in units of par, and time in units of the option's life. Finite differences are refined
//! until their Richardson extrapolations settle.

use super::variance::Variance;
use crate::numerics::adi::{Axis, Equation, POINTS, Terms};

/// Two successive extrapolations must agree to this share of par.
const TOLERANCE: f64 = 5e-6;
/// A constant variance needs one row of the grid, and so affords more.
const CONSTANT_TOLERANCE: f64 = 5e-7;
/// The tolerance on the finest grid that the work allows.
const LAST_RESORT: f64 = 5e-5;
/// The most grid nodes times steps in one solution.
const MAX_WORK: usize = 60_000_000;
/// Values, and chances, below e to the minus this are neglected.
const NEGLIGIBLE_LOG: f64 = 15.0;
/// Deviations that the grid covers.
const REACH: f64 = 4.5;
/// Stages of the life. They grow from expiry, where the exercise boundary moves fastest.
const STAGES: usize = 8;
/// The coarsest grid's spacings, after stretching, in the log-price and in the volatility.
const PRICE_SPACING: f64 = 0.3;
const VOL_SPACING: f64 = 0.2;

pub(super) struct AmericanPut {
    /// ln(indebtedness/par)
    pub(super) log_price: f64,
    /// The rate times the maturity.
    pub(super) interest: f64,
    pub(super) process: Variance,
}

impl AmericanPut {
    /// The value, given the European one, or `None` if the grids do not settle.
    pub(super) fn value(&self, european: f64) -> Option<f64> {
        let intrinsic = (-libm::expm1(self.log_price)).max(0.0);
        let least = european.max(intrinsic);
        let shortened = self.shortened();
        // Exercising early gains at most the interest on par, or the price's own scatter.
        let most = (european - libm::expm1(-self.interest))
            .min(intrinsic + shortened.process.expected().sqrt())
            .min(1.0);
        if most - least <= CONSTANT_TOLERANCE {
            return Some(least);
        }
        Some(shortened.extrapolate()?.clamp(least, most))
    }

    /// The same put, ended once discounting has left nothing to wait for.
    fn shortened(&self) -> Self {
        let share = (NEGLIGIBLE_LOG / self.interest).min(1.0);
        Self {
            log_price: self.log_price,
            interest: self.interest.min(NEGLIGIBLE_LOG),
            process: self.process.over(share),
        }
    }

    fn extrapolate(&self) -> Option<f64> {
        let grid = Grid::new(self);
        if self.log_price > 2.0 * grid.reach {
            return Some(0.0);
        }
        let tolerance = if self.process.is_constant() {
            CONSTANT_TOLERANCE
        } else {
            TOLERANCE
        };
        let (mut coarse, mut previous) = (f64::NAN, f64::NAN);
        for level in (0..).take_while(|_| grid.work(2) <= MAX_WORK) {
            let fine = self.solve(&grid, level);
            let limit = fine + (fine - coarse) / 3.0;
            // Two limits can agree by chance, so the correction itself must be small too.
            let change = (limit - previous).abs() + 0.1 * (limit - fine).abs();
            if change <= tolerance || grid.work(level + 1) > MAX_WORK || !fine.is_finite() {
                return (change <= LAST_RESORT).then_some(limit);
            }
            (coarse, previous) = (fine, limit);
        }
        None
    }

    fn solve(&self, grid: &Grid, level: u32) -> f64 {
        let prices = grid.prices(level);
        let variances = if self.process.is_constant() {
            Axis {
                nodes: vec![self.process.v0],
            }
        } else {
            grid.variances(level)
        };
        let (width, rows) = (prices.nodes.len(), variances.nodes.len());
        let exercise = prices.nodes.repeat(rows);
        let stages: [_; STAGES] = std::array::from_fn(|stage| {
            (
                (2 * stage + 1) as f64 / (STAGES * STAGES) as f64,
                1 << level,
            )
        });
        let mut values: Vec<f64> = exercise.iter().map(|gain| gain.max(0.0)).collect();
        self.equation(&prices, &variances, 1.0 / f64::from(1 << level))
            .roll_back_above(&exercise, &mut values, &stages);
        let gain = -libm::expm1(self.log_price);
        let in_row = |row: usize| prices.interpolate(gain, |column| values[row * width + column]);
        if rows == 1 {
            in_row(0)
        } else {
            variances.interpolate(self.process.v0, in_row)
        }
    }

    /// Equation 10, on a grid whose rows hold the variance fixed.
    /// `fineness` is the spacing over that of the coarsest grid.
    fn equation(&self, prices: &Axis, variances: &Axis, fineness: f64) -> Equation {
        let Variance {
            theta,
            kappa,
            xi,
            rho,
            ..
        } = self.process;
        let mut terms = Vec::with_capacity(prices.nodes.len() * variances.nodes.len());
        for (row, &variance) in variances.nodes.iter().enumerate() {
            let along_column = if self.process.is_constant() {
                [0.0; 3]
            } else {
                variances.generator(row, kappa * (theta - variance), xi * xi * variance)
            };
            let column_slope = variances.slope(row);
            for (column, &gain) in prices.nodes.iter().enumerate() {
                let price = 1.0 - gain;
                let drift = self.interest * price;
                // Without variance, central differences would ripple. This vanishes as the spacing squared.
                let damping = drift * prices.half_cell(column) * fineness;
                let mut along_row =
                    prices.generator(column, -drift, variance * price * price + damping);
                along_row[1] -= self.interest;
                let covariance = -rho * xi * variance * price;
                terms.push(Terms {
                    along_row,
                    along_column,
                    column_slope,
                    mixed: prices.slope(column).map(|weight| covariance * weight),
                });
            }
        }
        Equation::new(prices.nodes.len(), &terms)
    }
}

/// The coarsest grid. Each level halves its spacings and its time steps.
struct Grid {
    /// How far the log-price can move.
    reach: f64,
    /// The log-price is `price_scale`·sinh of a multiple of the spacing, so par is a node.
    price_scale: f64,
    /// Intervals below par and above it.
    price_intervals: [usize; 2],
    /// The volatility is `vol_scale`·sinh of evenly spaced numbers between `vol_ends`.
    vol_scale: f64,
    vol_ends: [f64; 2],
    /// 0 for a constant variance.
    vol_intervals: usize,
}

impl Grid {
    fn new(put: &AmericanPut) -> Self {
        let Variance {
            v0,
            theta,
            kappa,
            xi,
            ..
        } = put.process;
        let variance = put.process.expected();
        // The volatility diffuses at xi/2. Its mean is followed for two lives, as a margin.
        let memory = if kappa < 1e-8 {
            1.0
        } else {
            -libm::expm1(-kappa) / kappa
        };
        let later = v0 - (theta - v0) * libm::expm1(-2.0 * kappa);
        let margin = 0.02 * variance.sqrt() + 0.2 * (later.sqrt() - v0.sqrt()).abs();
        let scatter = (REACH * 0.5 * xi * memory.sqrt()).max(margin);
        let lowest = (v0.min(later).sqrt() - 1.2 * scatter).max(0.0);
        let highest = v0.max(later).sqrt() + scatter;
        let vol_scale = 0.5 * variance.sqrt();
        let vol_ends = [lowest, highest].map(|vol| libm::asinh(vol / vol_scale));
        let intervals =
            |length: f64, spacing: f64| ((length / spacing).ceil() as usize).clamp(POINTS, 1000);

        // Where interest outweighs the variance, the value lies within variance/interest of par.
        let price_scale = (0.3 * variance.sqrt().min(variance / put.interest)).clamp(1e-6, 0.5);
        let reach = REACH * highest + 0.5 * highest * highest;
        let distances = [-put.log_price, put.log_price]
            .map(|beyond| beyond.max(0.0) + reach.min(NEGLIGIBLE_LOG));
        Self {
            reach,
            price_scale,
            price_intervals: distances
                .map(|distance| intervals(libm::asinh(distance / price_scale), PRICE_SPACING)),
            vol_scale,
            vol_ends,
            vol_intervals: if put.process.is_constant() {
                0
            } else {
                intervals(vol_ends[1] - vol_ends[0], VOL_SPACING)
            },
        }
    }

    fn work(&self, level: u32) -> usize {
        let [below, above] = self.price_intervals;
        ((below + above) << level) * ((self.vol_intervals << level) + 1) * (STAGES << level)
    }

    /// Par less the price, which is what exercising pays.
    fn prices(&self, level: u32) -> Axis {
        let [below, above] = self.price_intervals.map(|intervals| intervals << level);
        let spacing = PRICE_SPACING / f64::from(1 << level);
        let node = |index: usize| {
            -libm::expm1(self.price_scale * libm::sinh(spacing * (above as f64 - index as f64)))
        };
        Axis {
            nodes: (0..=below + above).map(node).collect(),
        }
    }

    fn variances(&self, level: u32) -> Axis {
        let ([low, high], intervals) = (self.vol_ends, self.vol_intervals << level);
        let node = |index: usize| {
            let way = index as f64 / intervals as f64;
            let vol = self.vol_scale * libm::sinh(low + (high - low) * way);
            vol * vol
        };
        Axis {
            nodes: (0..=intervals).map(node).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::models::stochvol::{contract::Contract, heston};
    use crate::models::testing::{inputs, output, price};
    use crate::numerics::random::Stream;
    use crate::value::Inputs;

    fn american(numbers: &[(&str, f64)]) -> Inputs {
        inputs(numbers).with("exercise", "american")
    }

    #[test]
    fn without_interest_the_grid_gives_hestons_price() {
        for (spot, v0, theta, kappa, xi, rho) in [
            (0.99, 0.001, 0.001, 1.0, 0.0375, -1.0),
            (1.01, 0.001, 0.001, 1.0, 0.0375, 1.0),
            (1.1, 0.04, 0.06, 1.0, 0.6, -0.3),
            (0.9, 0.0, 0.05, 3.0, 0.3, 0.5),
            (1.0, 0.09, 0.01, 40.0, 1.0, -0.5),
        ] {
            let process = Variance {
                v0,
                theta,
                kappa,
                xi,
                rho,
            };
            let put = AmericanPut {
                log_price: libm::log(spot),
                interest: 0.0,
                process,
            };
            let contract = Contract::new(spot, 1.0, 1.0, 0.0, 0.0);
            let exact = contract.put(heston::time_value(&contract, &process).unwrap());
            assert_abs_diff_eq!(put.extrapolate().unwrap(), exact, epsilon = 1e-5);
        }
    }

    /// A binomial tree over one year at a par of 100. Its steps hold equal variance, so it
    /// recombines when the variance follows a known path.
    fn tree(spot: f64, rate: f64, accrued: impl Fn(f64) -> f64, steps: usize) -> f64 {
        let step = accrued(1.0) / steps as f64;
        let time = |index: usize| {
            let gap = |time| accrued(time) - step * index as f64;
            crate::numerics::roots::brent(gap, -1e-9, 1.0 + 1e-9, 1e-14).unwrap()
        };
        let up = libm::exp(step.sqrt());
        let node = |ups: usize| spot * libm::pow(up, 2.0 * ups as f64 - steps as f64);
        let mut prices: Vec<f64> = (0..=steps).map(node).collect();
        let mut values: Vec<f64> = prices.iter().map(|x| (100.0 - x).max(0.0)).collect();
        for index in (0..steps).rev() {
            let growth = libm::exp(rate * (time(index + 1) - time(index)));
            let chance = (growth - 1.0 / up) / (up - 1.0 / up);
            for node in 0..=index {
                prices[node] *= up;
                let held = (chance * values[node + 1] + (1.0 - chance) * values[node]) / growth;
                values[node] = held.max(100.0 - prices[node]);
            }
        }
        values[0]
    }

    #[test]
    fn with_a_known_variance_the_put_is_a_binomial_trees() {
        for (spot, rate, v0, theta) in [
            (100.0, 0.05, 0.09, 0.01),
            (93.0, 0.02, 0.01, 0.05),
            (104.0, 0.1, 0.04, 0.04),
        ] {
            let market = [
                ("indebtedness", spot),
                ("rate", rate),
                ("v0", v0),
                ("theta", theta),
                ("kappa", 2.0),
                ("xi", 0.0),
                ("maturity", 1.0),
            ];
            let outputs = price("stochvol-commitment", &american(&market)).unwrap();
            for (name, theta) in [("put", theta), ("put_constant_vol", v0)] {
                let accrued =
                    |time: f64| theta * time - 0.5 * (v0 - theta) * libm::expm1(-2.0 * time);
                let mean =
                    0.5 * (tree(spot, rate, accrued, 3000) + tree(spot, rate, accrued, 3001));
                assert_abs_diff_eq!(outputs.number(name).unwrap(), mean, epsilon = 1e-3);
            }
        }
    }

    #[test]
    fn where_the_variance_reaches_zero_the_put_is_a_markov_chains() {
        // A chain for the variance and Fourier convolution for the price, in NumPy.
        for (spot, chain) in [(95.0, 8.0865), (110.0, 3.5148)] {
            let market = [
                ("indebtedness", spot),
                ("maturity", 1.0),
                ("rate", 0.05),
                ("v0", 0.04),
                ("theta", 0.06),
                ("kappa", 1.0),
                ("xi", 0.6),
                ("rho", -0.3),
            ];
            let put = output("stochvol-commitment", &american(&market), "put");
            assert_abs_diff_eq!(put, chain, epsilon = 1e-3);
        }
    }

    #[test]
    fn a_very_long_put_is_mertons_perpetual_one() {
        let market = [
            ("indebtedness", 100.0),
            ("maturity", 1e6),
            ("v0", 0.04),
            ("theta", 0.04),
            ("xi", 0.0),
        ];
        // The exponent 2r/V is 2, so the holder exercises at 2/3 of par.
        let put = output("stochvol-commitment", &american(&market), "put");
        assert_abs_diff_eq!(put, 100.0 / 3.0 * 4.0 / 9.0, epsilon = 1e-3);
    }

    #[test]
    fn at_zeros_and_ties_the_put_is_answered_within_its_bounds() {
        let choices: [(&str, &[f64]); 8] = [
            ("indebtedness", &[1e-9, 99.0, 100.0, 100.0, 101.0, 1e300]),
            ("maturity", &[0.0, 1e-9, 0.5, 0.5]),
            ("rate", &[-0.04, 0.0, 1e-9, 0.04, 0.04, 0.04, 1e3]),
            ("v0", &[0.0, 0.002]),
            ("theta", &[0.0, 0.002]),
            ("kappa", &[0.0, 2.0]),
            ("xi", &[0.0, 1e-12, 0.075]),
            ("rho", &[-1.0, 0.0, 1.0]),
        ];
        for case in 0..150 {
            let stream = &mut Stream::new(1998, case);
            let market = choices.map(|(name, values)| (name, stream.pick(values)));
            let european = output("stochvol-commitment", &inputs(&market), "put");
            let put = output("stochvol-commitment", &american(&market), "put");
            let interest = -100.0 * libm::expm1(-(market[1].1 * market[2].1).max(0.0));
            let least = european.max(100.0 - market[0].1);
            assert!(
                least - 1e-12 <= put && put <= european + interest + 1e-12,
                "{market:?}: {put}"
            );
        }
    }
}
