//! Two lines that end at different times, from the joint generating function of their counts.
//!
//! Each sees its own integral of the common factor, so no one Y makes them independent.

use std::iter::zip;

use num_complex::Complex64;
use rayon::prelude::*;

use super::atoms::MOST_ATOMS;
use super::book::Holding;
use super::distribution::Atoms;
use crate::models::usage::circle::{Circle, LOG_NEGLIGIBLE};
use crate::models::usage::factor::Exponent;
use crate::models::usage::inputs::Outlook;
use crate::numerics::complex;
use crate::value::Refusal;

/// The most of pairs of counts times stretches: about half a minute of one core.
const MOST_WORK: f64 = 2e7;

pub(super) struct Pair {
    pub(super) atoms: Atoms,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

/// One line by itself.
struct Line<'a> {
    held: &'a Holding,
    /// The law of its count, up to the cap or to a count that is all but never reached.
    law: Vec<f64>,
    circle: Circle,
    /// The size of one withdrawal.
    jump: f64,
    /// In withdrawals.
    mean: f64,
}

/// One line's part of the generating function at one z.
struct Point {
    own_log: Complex64,
    /// Its argument of the common factor's transform.
    u: Complex64,
    /// A bound on the logarithm of the size of that transform, whatever the other line adds.
    common_bound: f64,
}

impl<'a> Line<'a> {
    fn new(held: &'a Holding, outlook: &Outlook) -> Self {
        let (schedule, common) = (&outlook.schedule.until(held.end), &outlook.common);
        let terms = held
            .borrower
            .most_jumps(common, schedule, outlook.jumps)
            .max(1);
        let law = held.borrower.probabilities(common, schedule, terms);
        let mean: f64 = zip(0.., &law).map(|(count, p)| f64::from(count) * p).sum();
        Self {
            held,
            law,
            circle: Circle::new(terms),
            jump: held.limit / outlook.jumps as f64,
            mean: mean.min(held.borrower.mean_jumps(common, schedule)),
        }
    }

    fn points(&self, gaps: &[Complex64], outlook: &Outlook) -> Vec<Point> {
        let (schedule, borrower) = (&outlook.schedule.until(self.held.end), &self.held.borrower);
        let point = |(&gap, own_log)| {
            let u = borrower.common_point(gap);
            let common_bound = outlook
                .common
                .scaled_log_transform(u.re.into(), schedule)
                .re;
            Point {
                own_log,
                u,
                common_bound,
            }
        };
        zip(gaps, borrower.own_log_generating(gaps, schedule))
            .map(point)
            .collect()
    }

    /// Each count's distance from the mean, in money.
    fn deviations(&self) -> impl Iterator<Item = f64> {
        (0..self.law.len()).map(|count| (count as f64 - self.mean) * self.jump)
    }

    fn variance(&self) -> f64 {
        zip(self.deviations(), &self.law)
            .map(|(x, p)| p * x * x)
            .sum()
    }
}

impl Pair {
    /// `short` ends before `long`.
    pub(super) fn new(short: &Holding, long: &Holding, outlook: &Outlook) -> Result<Self, Refusal> {
        let [short, long] = [short, long].map(|held| Line::new(held, outlook));
        let pairs = (short.law.len() * long.law.len()) as f64;
        if pairs > MOST_ATOMS || pairs * outlook.schedule.stretches().len() as f64 > MOST_WORK {
            return Err(Refusal::new(format!(
                "two lines with different `expiries` may have {MOST_ATOMS} pairs of likely counts, \
                 and {MOST_WORK} over all `change_times`: lower `jumps`, or use `method` monte-carlo"
            )));
        }
        // A count at the cap takes what the line's own law leaves over.
        let mut rows = below_the_caps(&short, &long, outlook);
        for (row, total) in zip(&mut rows, &long.law) {
            row.push(total - row.iter().sum::<f64>());
        }
        let rest =
            |(count, total): (usize, &f64)| total - rows.iter().map(|row| row[count]).sum::<f64>();
        rows.push(short.law.iter().enumerate().map(rest).collect());

        let given = |row: &Vec<f64>| {
            zip(short.deviations(), row)
                .map(|(x, p)| x * p)
                .sum::<f64>()
        };
        let covariance: f64 = zip(long.deviations(), &rows)
            .map(|(x, row)| x * given(row))
            .sum();
        let variances = [short.variance(), long.variance()];
        // The bounds keep rounding error from giving a spread to lines that have none.
        let covariance = covariance
            .min((variances[0] * variances[1]).sqrt())
            .max(0.0);
        let usages = |line: &Line| {
            (0..line.law.len())
                .map(|count| count as f64 * line.jump)
                .collect()
        };
        let [shorts, longs]: [Vec<f64>; 2] = [&short, &long].map(usages);
        let values = longs
            .iter()
            .flat_map(|long| shorts.iter().map(move |short| long + short));
        Ok(Self {
            atoms: Atoms {
                values: values.collect(),
                masses: rows.concat(),
            },
            mean: short.mean * short.jump + long.mean * long.jump,
            variance: variances[0] + variances[1] + 2.0 * covariance,
        })
    }
}

/// The joint probabilities of all counts but the last of each line: by the long line's, then the short's.
fn below_the_caps(short: &Line, long: &Line, outlook: &Outlook) -> Vec<Vec<f64>> {
    let (common, short_end) = (&outlook.common, short.held.end);
    let schedule = outlook
        .schedule
        .until(long.held.end)
        .split_at([short_end].into_iter());
    let stretches = schedule.stretches();
    let (both_open, one_open) =
        stretches.split_at(stretches.partition_point(|it| it.end <= short_end));
    let shorts = short.points(&short.circle.all_gaps(), outlook);
    let longs = long.points(&long.circle.gaps().collect::<Vec<_>>(), outlook);
    let invert_short = |long: &Point| {
        let later = common.back(Exponent::ZERO, long.u, one_open);
        let value = |short: &Point| {
            let own_log = short.own_log + long.own_log;
            if own_log.re + short.common_bound.min(long.common_bound) < LOG_NEGLIGIBLE {
                return Complex64::ZERO;
            }
            complex::exp(own_log + common.today(common.back(later, short.u + long.u, both_open)))
        };
        short
            .circle
            .coefficients(&shorts.iter().map(value).collect::<Vec<_>>())
    };
    let halfway: Vec<Vec<Complex64>> = longs.par_iter().map(invert_short).collect();
    let mut rows = vec![Vec::with_capacity(short.law.len()); long.law.len() - 1];
    for count in 0..short.law.len() - 1 {
        let values: Vec<Complex64> = halfway.iter().map(|by_count| by_count[count]).collect();
        zip(&mut rows, long.circle.real_coefficients(&values)).for_each(|(row, p)| row.push(p));
    }
    rows
}
