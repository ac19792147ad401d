//! Arithmetic, and the functions of numbers and of dates.

use jiff::civil::Date;
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

use crate::numerics::normal;
use crate::value::date;
use crate::value::printed::shift;

/// A function of up to three values.
#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: &'static str,
    pub(crate) arity: usize,
    pub(crate) kind: Kind,
    /// Dates are day numbers here, and arguments beyond the arity are 0.
    pub(super) compute: fn([f64; 3]) -> f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Of numbers. `+` and `-` also take dates.
    Numeric,
    /// A number from a date.
    PartOfDate,
    /// A date from a date, and perhaps a number.
    MovedDate,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arity) == (other.name, other.arity)
    }
}

const fn entry(name: &'static str, arity: usize, compute: fn([f64; 3]) -> f64) -> Function {
    Function {
        name,
        arity,
        kind: Kind::Numeric,
        compute,
    }
}

impl Function {
    const fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }
}

pub(super) static FUNCTIONS: &[Function] = &[
    entry("+", 2, |[x, y, _]| x + y),
    entry("-", 2, |[x, y, _]| x - y),
    entry("*", 2, |[x, y, _]| x * y),
    entry("/", 2, |[x, y, _]| x / y),
    entry("^", 2, |[x, y, _]| libm::pow(x, y)),
    entry("-", 1, |[x, ..]| -x),
    entry("+", 1, |[x, ..]| x),
    entry("abs", 1, |[x, ..]| x.abs()),
    entry("atan", 1, |[x, ..]| libm::atan(x)),
    entry("ceil", 1, |[x, ..]| x.ceil()),
    entry("cos", 1, |[x, ..]| libm::cos(x)),
    entry("exp", 1, |[x, ..]| libm::exp(x)),
    entry("expm1", 1, |[x, ..]| libm::expm1(x)),
    entry("floor", 1, |[x, ..]| x.floor()),
    entry("ln", 1, |[x, ..]| libm::log(x)),
    entry("log", 1, |[x, ..]| libm::log(x)),
    entry("log10", 1, |[x, ..]| libm::log10(x)),
    entry("log1p", 1, |[x, ..]| libm::log1p(x)),
    entry("ncdf", 1, |[x, ..]| normal::cdf(x)),
    entry("ninv", 1, |[x, ..]| normal::quantile(x)),
    entry("npdf", 1, |[x, ..]| normal::pdf(x)),
    entry("pow", 2, |[x, y, _]| libm::pow(x, y)),
    entry("round", 1, |[x, ..]| x.round()),
    entry("round", 2, |[x, y, _]| round_to(x, y)),
    entry("sign", 1, |[x, ..]| if x == 0.0 { 0.0 } else { x.signum() }),
    entry("sin", 1, |[x, ..]| libm::sin(x)),
    entry("sqrt", 1, |[x, ..]| x.sqrt()),
    entry("tan", 1, |[x, ..]| libm::tan(x)),
    entry("tanh", 1, |[x, ..]| libm::tanh(x)),
    entry("tcdf", 2, |[t, freedom, _]| student_cdf(t, freedom)),
    entry("binomcdf", 3, |[k, n, p]| binomial_cdf(k, n, p)),
    entry("year", 1, |[x, ..]| part(x, Date::year)).of_kind(Kind::PartOfDate),
    entry("month", 1, |[x, ..]| part(x, Date::month)).of_kind(Kind::PartOfDate),
    entry("day", 1, |[x, ..]| part(x, Date::day)).of_kind(Kind::PartOfDate),
    entry("weekday", 1, |[x, ..]| part(x, weekday)).of_kind(Kind::PartOfDate),
    entry("add_months", 2, |[x, months, _]| add_months(x, months)).of_kind(Kind::MovedDate),
    entry("end_of_month", 1, |[x, ..]| part(x, end_of_month)).of_kind(Kind::MovedDate),
];

pub(super) fn find(name: &str, arity: usize) -> Option<&'static Function> {
    (FUNCTIONS.iter()).find(|function| function.name == name && function.arity == arity)
}

/// Rounds the decimal digits, halves away from zero, as a spreadsheet does.
fn round_to(number: f64, decimals: f64) -> f64 {
    let decimals = decimals.clamp(-300.0, 300.0) as i32;
    shift(shift(number, decimals).round(), -decimals)
}

fn student_cdf(t: f64, freedom: f64) -> f64 {
    // Here statrs loses more to rounding than the normal limit is off.
    if freedom > 1e8 {
        return normal::cdf(t);
    }
    let law = StudentsT::new(0.0, 1.0, freedom)
        .ok()
        .filter(|_| t.is_finite() && freedom.is_normal());
    law.map_or(f64::NAN, |law| {
        if t * t >= 1e-4 * freedom.min(1.0) {
            return law.cdf(t);
        }
        // statrs loses a small `t` in `freedom + t²`, so take two terms of the series at zero.
        let ratio = libm::lgamma((freedom + 1.0) / 2.0) - libm::lgamma(freedom / 2.0);
        let peak = libm::exp(ratio) / (freedom * std::f64::consts::PI).sqrt();
        0.5 + peak * t * (1.0 - (freedom + 1.0) / (6.0 * freedom) * t * t)
    })
}

/// The probability of at most `successes` in `trials`.
fn binomial_cdf(successes: f64, trials: f64, probability: f64) -> f64 {
    // statrs cuts its continued fraction short, which beyond this variance costs over 1e-9.
    let is_narrow = trials * probability * (1.0 - probability) <= 25_000.0;
    let is_count = is_narrow && (0.0..=1e7).contains(&trials) && trials.fract() == 0.0;
    match Binomial::new(probability, trials as u64) {
        Ok(_) if is_count && successes < 0.0 => 0.0,
        Ok(law) if is_count && successes.is_finite() => law.cdf(successes as u64),
        _ => f64::NAN,
    }
}

fn part<T: Into<f64>>(day: f64, of: impl Fn(Date) -> T) -> f64 {
    date::from_day_number(day).map_or(f64::NAN, |date| of(date).into())
}

fn weekday(date: Date) -> i8 {
    date.weekday().to_monday_one_offset()
}

fn add_months(day: f64, months: f64) -> f64 {
    part(day, |from| {
        date::add_months(from, months).map_or(f64::NAN, date::day_number)
    })
}

fn end_of_month(date: Date) -> f64 {
    date::day_number(date.last_of_month())
}
