//! A curve of continuous zero rates: linear between its tenors, and flat outside them.

use super::Args;
use crate::value::{Input, Range, Refusal, Role};

#[derive(Clone, Debug)]
pub(super) struct ZeroCurve {
    tenors: Vec<f64>,
    rates: Vec<f64>,
}

impl ZeroCurve {
    /// `zero_tenors` and `zero_rates`, for a model that is flat at `rate` without them.
    pub(super) fn inputs() -> [Input; 2] {
        [
            Input::numbers("zero_tenors", "years", Range::closed(0.0, 1e12))
                .role(Role::Time)
                .default(Vec::<f64>::new())
                .about("Increasing tenors of a zero curve that replaces `rate`, if any"),
            Input::numbers("zero_rates", "decimal a year", Range::closed(-1e12, 1e12))
                .role(Role::Rate)
                .default(Vec::<f64>::new())
                .about("Its continuous zero rates, linear between the tenors and flat outside"),
        ]
    }

    /// The curve of [`Self::inputs`], or `None` if both lists are empty.
    pub(super) fn read(args: &Args) -> Result<Option<Self>, Refusal> {
        let (tenors, rates) = (args.numbers("zero_tenors")?, args.numbers("zero_rates")?);
        if tenors.is_empty() && rates.is_empty() {
            return Ok(None);
        }
        Self::new(tenors, rates).map(Some)
    }

    pub(super) fn new(tenors: Vec<f64>, rates: Vec<f64>) -> Result<Self, Refusal> {
        if tenors.len() != rates.len() || tenors.is_empty() {
            return Err(Refusal::new(format!(
                "`zero_tenors` has {} entries and `zero_rates` has {}: give a rate for each tenor, \
                 and one at least",
                tenors.len(),
                rates.len()
            )));
        }
        if let Some(index) = tenors.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Refusal::new(format!(
                "`zero_tenors` must increase, and does not at index {}",
                index + 1
            )));
        }
        Ok(Self { tenors, rates })
    }

    /// The zero rate to `time`, in years.
    pub(super) fn rate(&self, time: f64) -> f64 {
        let Self { tenors, rates } = self;
        match tenors.partition_point(|&tenor| tenor <= time) {
            0 => rates[0],
            next if next == tenors.len() => rates[next - 1],
            next => {
                let way = (time - tenors[next - 1]) / (tenors[next] - tenors[next - 1]);
                rates[next - 1] + way * (rates[next] - rates[next - 1])
            }
        }
    }
}
