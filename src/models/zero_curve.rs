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
        .map(Input::optional)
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

    pub(super) fn flat(rate: f64) -> Self {
        Self {
            tenors: vec![0.0],
            rates: vec![rate],
        }
    }

    pub(super) fn tenors(&self) -> &[f64] {
        &self.tenors
    }

    /// Equal for equal curves, and ordered.
    pub(super) fn key(&self) -> impl Iterator<Item = u64> {
        self.tenors.iter().chain(&self.rates).map(|x| x.to_bits())
    }

    pub(super) fn discount(&self, time: f64) -> f64 {
        libm::exp(-self.rate(time) * time)
    }

    /// The continuous rate from `time` for `span` years; with a span of 0, the instantaneous one.
    pub(super) fn forward(&self, time: f64, span: f64) -> f64 {
        let Self { tenors, rates } = self;
        let at_end = self.rate(time + span);
        // Within one piece the slope is known, so a short span loses no digits.
        let slope = match tenors.partition_point(|&tenor| tenor <= time) {
            next if next == tenors.len() => 0.0,
            next if tenors[next] < time + span => (at_end - self.rate(time)) / span,
            0 => 0.0,
            next => (rates[next] - rates[next - 1]) / (tenors[next] - tenors[next - 1]),
        };
        // Between subnormal tenors a slope may be infinite, where its product with time is not.
        at_end + time * slope.clamp(f64::MIN, f64::MAX)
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
