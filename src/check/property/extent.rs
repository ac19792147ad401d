//! A property's domain as plain numbers, which a search can measure and move through.

use super::grid;
use crate::value::{Dimension, Scale};

/// For each name of `over`, its number, day number or choice's index; along an axis, several.
pub(super) type Position = Vec<Vec<f64>>;

/// One name of `over`. Choices count as the whole numbers from 0.
#[derive(Clone, Copy)]
pub(super) struct Extent<'a> {
    pub(super) dimension: &'a Dimension,
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) scale: Scale,
}

impl<'a> Extent<'a> {
    pub(super) fn of(dimension: &'a Dimension) -> Self {
        let (from, to, scale) = match dimension {
            Dimension::Range { from, to, scale } => (*from, *to, *scale),
            Dimension::Choices(choices) => (0.0, (choices.len() - 1) as f64, Scale::Integer),
        };
        Self {
            dimension,
            from,
            to,
            scale,
        }
    }

    pub(super) fn is_choice(&self) -> bool {
        matches!(self.dimension, Dimension::Choices(_))
    }

    pub(super) fn is_date(&self) -> bool {
        self.scale == Scale::Date
    }

    /// Whether its values are evenly spaced whole numbers.
    pub(super) fn is_counted(&self) -> bool {
        self.scale.is_integer() && !self.scale.is_log()
    }

    pub(super) fn contains(&self, number: f64) -> bool {
        (self.from..=self.to).contains(&number)
            && (!self.scale.is_integer() || number.fract() == 0.0)
    }

    /// How far along the range `number` lies, from 0 to 1.
    pub(super) fn share(&self, number: f64) -> f64 {
        let measure = |x| if self.scale.is_log() { libm::log(x) } else { x };
        let width = measure(self.to) - measure(self.from);
        (measure(number) - measure(self.from)) / width.max(f64::MIN_POSITIVE)
    }

    /// The value of the first stage's grid that is nearest to `share` of the way along.
    pub(super) fn at(&self, share: f64) -> f64 {
        let position = grid::nearest(self.dimension, share);
        grid::number(self.dimension, position, grid::FINEST)
    }

    /// As [`Extent::at`], but gives the ends of a counted range as much room as its other values.
    pub(super) fn evenly(&self, share: f64) -> f64 {
        match self.is_counted() {
            true => (self.from + (share * (self.to - self.from + 1.0)).floor()).min(self.to),
            false => self.at(share),
        }
    }

    /// The numbers of one sample, moved together by `step` of the range or as far as they can go.
    pub(super) fn shifted(&self, along: &[f64], step: f64) -> Vec<f64> {
        let (first, last) = (along[0], along[along.len() - 1]);
        if self.is_counted() {
            let units = (step.abs() * (self.to - self.from)).round().max(1.0);
            let units = units
                .copysign(step)
                .clamp(self.from - first, self.to - last);
            return along.iter().map(|number| number + units).collect();
        }
        let step = step.max(-self.share(first)).min(1.0 - self.share(last));
        let moved = |&number: &f64| match step {
            0.0 => number,
            _ => self.at(self.share(number) + step),
        };
        along.iter().map(moved).collect()
    }
}
