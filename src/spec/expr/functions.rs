//! Arithmetic and the numeric functions.

use crate::numerics::normal;
use crate::value::printed::shift;

/// A function of one or two numbers.
#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: &'static str,
    pub(super) arity: usize,
    /// A function of one number ignores the second.
    pub(super) compute: fn(f64, f64) -> f64,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arity) == (other.name, other.arity)
    }
}

const fn entry(name: &'static str, arity: usize, compute: fn(f64, f64) -> f64) -> Function {
    Function {
        name,
        arity,
        compute,
    }
}

pub(super) static FUNCTIONS: &[Function] = &[
    entry("+", 2, |x, y| x + y),
    entry("-", 2, |x, y| x - y),
    entry("*", 2, |x, y| x * y),
    entry("/", 2, |x, y| x / y),
    entry("^", 2, libm::pow),
    entry("-", 1, |x, _| -x),
    entry("+", 1, |x, _| x),
    entry("abs", 1, |x, _| x.abs()),
    entry("atan", 1, |x, _| libm::atan(x)),
    entry("ceil", 1, |x, _| x.ceil()),
    entry("cos", 1, |x, _| libm::cos(x)),
    entry("exp", 1, |x, _| libm::exp(x)),
    entry("expm1", 1, |x, _| libm::expm1(x)),
    entry("floor", 1, |x, _| x.floor()),
    entry("ln", 1, |x, _| libm::log(x)),
    entry("log", 1, |x, _| libm::log(x)),
    entry("log10", 1, |x, _| libm::log10(x)),
    entry("log1p", 1, |x, _| libm::log1p(x)),
    entry("ncdf", 1, |x, _| normal::cdf(x)),
    entry("ninv", 1, |x, _| normal::quantile(x)),
    entry("npdf", 1, |x, _| normal::pdf(x)),
    entry("pow", 2, libm::pow),
    entry("round", 1, |x, _| x.round()),
    entry("round", 2, round_to),
    entry("sign", 1, |x, _| if x == 0.0 { 0.0 } else { x.signum() }),
    entry("sin", 1, |x, _| libm::sin(x)),
    entry("sqrt", 1, |x, _| x.sqrt()),
    entry("tan", 1, |x, _| libm::tan(x)),
    entry("tanh", 1, |x, _| libm::tanh(x)),
];

pub(super) fn find(name: &str, arity: usize) -> Option<&'static Function> {
    (FUNCTIONS.iter()).find(|function| function.name == name && function.arity == arity)
}

/// Rounds the decimal digits, halves away from zero, as a spreadsheet does.
fn round_to(number: f64, decimals: f64) -> f64 {
    let decimals = decimals.clamp(-300.0, 300.0) as i32;
    shift(shift(number, decimals).round(), -decimals)
}
