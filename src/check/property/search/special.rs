//! The special values of one name: where formulas divide by zero and code takes another branch.

use super::dates;
use super::rng::SearchRng;
use crate::check::property::extent::Extent;
use crate::spec::expr::Node;
use crate::spec::{Expr, Property};
use crate::value::printed::shift;
use crate::value::text::rounded;
use crate::value::{Dimension, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Zero,
    End,
    /// 1 or -1.
    Unit,
    /// The base value, or the value of another input that is fixed or is a choice.
    Fixed,
    /// A number that the property's expressions name.
    Named,
    Round,
    /// Just beside a value of one of the kinds above.
    Beside,
    /// A count of days, weeks or months, or the distance from a fixed date to a special one.
    Period,
}

/// Each kind as often as it should be drawn.
pub(super) const KINDS: [Kind; 24] = {
    use Kind::{Beside, End, Fixed, Named, Period, Round, Unit, Zero};
    [
        Zero, Zero, Zero, Zero, Zero, End, End, End, End, Unit, Unit, Fixed, Fixed, Fixed, Fixed,
        Named, Named, Round, Round, Round, Beside, Beside, Period, Period,
    ]
};

/// The numbers and days that a property holds fixed or names.
#[derive(Default)]
pub(super) struct Constants {
    fixed: Vec<f64>,
    named: Vec<f64>,
    days: Vec<f64>,
}

impl Constants {
    pub(super) fn of(property: &Property) -> Self {
        let mut found = Self::default();
        let legs = &property.section.program.legs;
        for (_, value) in legs.iter().flat_map(|leg| leg.inputs.iter()) {
            gather(value, &mut found.fixed, &mut found.days);
        }
        for dimension in &property.over {
            if let Dimension::Choices(choices) = dimension {
                (choices.iter()).for_each(|it| gather(it, &mut found.fixed, &mut found.days));
            }
        }
        let exprs = (property.claims().flat_map(|claim| claim.test.expressions()))
            .chain(&property.filter.1)
            .chain(
                legs.iter()
                    .flat_map(|leg| leg.varying.iter().map(|it| &it.1)),
            );
        let whens = property.covers.iter().filter_map(|it| it.when.as_ref());
        exprs.chain(whens).for_each(|expr: &Expr| {
            expr.visit(&mut |node| {
                if let Node::Constant(value) = node {
                    gather(value, &mut found.named, &mut found.days);
                }
            });
        });
        for numbers in [&mut found.fixed, &mut found.named, &mut found.days] {
            numbers.sort_by(f64::total_cmp);
            numbers.dedup();
        }
        found
    }
}

fn gather(value: &Value, numbers: &mut Vec<f64>, days: &mut Vec<f64>) {
    match value {
        Value::Number(number) => numbers.push(*number),
        Value::List(entries) => entries.iter().for_each(|it| gather(it, numbers, days)),
        Value::Map(record) => record.iter().for_each(|(_, it)| gather(it, numbers, days)),
        other => days.extend(other.as_day()),
    }
}

/// Draws the special values of one range.
pub(super) struct SpecialValues<'a> {
    extent: Extent<'a>,
    fixed: Vec<f64>,
    named: Vec<f64>,
    days: Vec<f64>,
    /// How many of `fixed` and `named` were drawn. They are taken in turn, so that none is missed.
    turns: [usize; 2],
}

impl<'a> SpecialValues<'a> {
    pub(super) fn new(extent: Extent<'a>, base: Option<&Value>, constants: &Constants) -> Self {
        let base = base.and_then(Value::position);
        let inside = |numbers: &mut dyn Iterator<Item = f64>| -> Vec<f64> {
            numbers.filter(|it| extent.contains(*it)).collect()
        };
        let signed = constants.named.iter().flat_map(|&it| [it, -it]);
        let base_day = base.filter(|_| extent.is_date());
        Self {
            extent,
            fixed: inside(&mut base.into_iter().chain(constants.fixed.iter().copied())),
            named: inside(&mut signed.filter(|it| *it != 0.0)),
            days: constants.days.iter().copied().chain(base_day).collect(),
            turns: [0; 2],
        }
    }

    /// A value of the kind `preferred` if there is one, or else of any kind.
    pub(super) fn draw(&mut self, rng: &mut SearchRng, preferred: Option<Kind>) -> Option<f64> {
        let Extent { from, to, .. } = self.extent;
        if self.extent.is_choice() {
            return None;
        }
        if self.extent.is_date() {
            let anchor = (!self.days.is_empty() && rng.chance(0.4)).then(|| rng.pick(&self.days));
            let related = anchor.and_then(|anchor| dates::related(rng, anchor, from, to));
            return related.or_else(|| dates::special(rng, from, to));
        }
        let found = preferred.and_then(|kind| self.of_kind(rng, kind));
        found.or_else(|| {
            (0..8).find_map(|_| {
                let kind = rng.pick(&KINDS);
                self.of_kind(rng, kind)
            })
        })
    }

    fn of_kind(&mut self, rng: &mut SearchRng, kind: Kind) -> Option<f64> {
        let extent = self.extent;
        let in_turn = |numbers: &[f64], turn: &mut usize, rng: &mut SearchRng| {
            *turn += 1;
            // A long list, such as a curve's times, has no start that matters more than its end.
            let index = if numbers.len() > 16 {
                rng.below(numbers.len())
            } else {
                *turn - 1
            };
            numbers.get(index.checked_rem(numbers.len())?).copied()
        };
        let number = match kind {
            Kind::Zero => 0.0,
            Kind::End => rng.pick(&[extent.from, extent.to]),
            Kind::Unit if extent.contains(-1.0) && rng.chance(0.5) => -1.0,
            Kind::Unit => 1.0,
            Kind::Fixed => in_turn(&self.fixed, &mut self.turns[0], rng)?,
            Kind::Named => in_turn(&self.named, &mut self.turns[1], rng)?,
            Kind::Round => self.round(rng),
            Kind::Beside => {
                let kind = rng.pick(&[Kind::Zero, Kind::End, Kind::Unit, Kind::Fixed]);
                let special = self.of_kind(rng, kind)?;
                beside(&extent, rng, special)
            }
            Kind::Period => self.period(rng)?,
        };
        extent.contains(number).then_some(number + 0.0)
    }

    fn round(&self, rng: &mut SearchRng) -> f64 {
        let Extent { from, to, .. } = self.extent;
        let near = self.extent.at(rng.share());
        let place = libm::log10(to - from).floor() as i32;
        let to_place = |place: i32| shift(shift(near, -place).round(), place);
        match rng.below(6) {
            0 | 1 => rounded(near, 1),
            2 => to_place(place),
            3 if !self.extent.scale.is_log() => to_place(place - 1),
            // Halves and quarters are the ends of periods, and exponents with a closed form.
            4 if (0.25..=100.0).contains(&(to - from)) => {
                let parts = rng.pick(&[1.0, 2.0, 4.0]);
                (near * parts).round() / parts
            }
            _ => rounded(near, 2),
        }
    }

    fn period(&self, rng: &mut SearchRng) -> Option<f64> {
        let Extent { from, to, .. } = self.extent;
        if !self.extent.scale.is_integer() {
            return None;
        }
        if !self.days.is_empty() && rng.chance(0.6) {
            let anchor = rng.pick(&self.days);
            return Some(dates::after(rng, anchor, anchor + from, anchor + to)? - anchor);
        }
        let period = rng.pick(&[7.0, 12.0, 30.0, 91.25, 182.5, 360.0, 365.0, 365.25]);
        let count = match rng.chance(0.5) {
            true => 1.0,
            false => (self.extent.at(rng.share()) / period).round(),
        };
        Some((count * period).round() + rng.pick(&[0.0, 0.0, -1.0, 1.0]))
    }
}

/// A value a little to one side of `number`, which may fall outside the range.
pub(super) fn beside(extent: &Extent, rng: &mut SearchRng, number: f64) -> f64 {
    let step = match extent.scale.is_integer() {
        true => return number + rng.sign() * rng.pick(&[1.0, 1.0, 2.0, 3.0]),
        false => libm::pow(10.0, -2.0 - 3.0 * rng.share()),
    };
    let share = extent.share(number);
    let ahead = share + rng.sign() * step;
    extent.at(if (0.0..=1.0).contains(&ahead) {
        ahead
    } else {
        2.0 * share - ahead
    })
}
