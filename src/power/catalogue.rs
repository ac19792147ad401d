//! The mistakes that apply to one model.

use std::collections::BTreeSet;

use super::curve::Part;
use super::mistake::{Misreading, Mistake, with_dates_moved};
use crate::value::{Domain, Input, Output, Request, Role, Signature, Value};

/// The bias that a spec is expected to catch. The smallest that it does catch is measured apart.
const BIAS: f64 = 1.01;

/// Of a longer curve, this many pillars are tried, from the first to the last.
const MOST_PILLARS: usize = 12;

/// A model's inputs, each with a value that a spec gives it, and its outputs.
pub(super) struct Profile {
    pub(super) model: String,
    pub(super) inputs: Vec<(Input, Value)>,
    /// Without standard errors.
    pub(super) outputs: Vec<Output>,
}

impl Profile {
    /// From the signature, if there is one, and from what was asked of the model.
    pub(super) fn new(model: &str, signature: Option<&Signature>, requests: &[Request]) -> Self {
        let mut signature = signature.cloned().unwrap_or_else(|| Signature::new(model));
        let mut named_outputs = BTreeSet::new();
        for request in requests {
            for (name, _) in request.inputs.iter() {
                if signature.find_input(name).is_none() {
                    signature.inputs.push(Input::new(name));
                }
            }
            named_outputs.extend(request.output_names());
        }
        named_outputs.retain(|name| signature.find_output(name).is_none());
        signature
            .outputs
            .extend(named_outputs.into_iter().map(Output::new));
        signature
            .outputs
            .retain(|output| !output.name.ends_with("_se"));
        let with_value = |input: Input| {
            let given = requests
                .iter()
                .find_map(|request| request.inputs.get(&input.name));
            let value = input.default.as_ref().or(given)?.clone();
            Some((input, value))
        };
        Self {
            model: model.to_owned(),
            inputs: signature
                .inputs
                .into_iter()
                .filter_map(with_value)
                .collect(),
            outputs: signature.outputs,
        }
    }

    /// The inputs that belong to the contract or the market, not to the numerical method.
    pub(super) fn terms(&self) -> impl Iterator<Item = &(Input, Value)> {
        self.inputs
            .iter()
            .filter(|(input, _)| input.role != Some(Role::Setting))
    }

    pub(super) fn mistakes(&self) -> Vec<Mistake> {
        let mut mistakes = Vec::new();
        for factor in [BIAS, -1.0] {
            let biased = |output: &Output| Mistake::Biased {
                output: output.name.clone(),
                factor,
            };
            mistakes.extend(self.outputs.iter().map(biased));
        }
        for (index, (input, value)) in self.terms().enumerate() {
            let name = || input.name.clone();
            let zero = Value::Number(0.0);
            let dropped = matches!(input.role, Some(Role::Rate | Role::Share))
                && input.domain.contains(&zero);
            let fixed = [
                Some(value),
                (dropped && *value != zero && value.as_number().is_some()).then_some(&zero),
            ];
            mistakes.extend(fixed.into_iter().flatten().map(|value| Mistake::Ignored {
                input: name(),
                value: value.clone(),
            }));
            // The curve of a built-in model is a default, which a spec has not chosen to cover.
            let curves = Part::curves(input, value).into_iter();
            for (part, pillars) in curves.filter(|_| input.domain == Domain::Any) {
                let tried = pillars.min(MOST_PILLARS);
                mistakes.extend((0..tried).map(|step| Mistake::IgnoredPillar {
                    part: part.clone(),
                    pillar: step * (pillars - 1) / (tried - 1),
                }));
            }
            for part in Part::all(input, value) {
                let misread = |how| Mistake::Misread {
                    part: part.clone(),
                    how,
                };
                mistakes.extend(misreadings(input).into_iter().map(misread));
            }
            if has_dates(input, value) {
                mistakes.extend([true, false].map(|is_late| Mistake::DayOff {
                    input: name(),
                    is_late,
                }));
            }
            let twins = self
                .terms()
                .skip(index + 1)
                .filter(|other| are_alike((input, value), other));
            mistakes.extend(twins.map(|(other, _)| Mistake::Swapped(name(), other.name.clone())));
        }
        mistakes.extend(
            [false, true]
                .into_iter()
                .filter_map(|twice| self.discounting(twice)),
        );
        mistakes.push(Mistake::SinglePrecision);
        mistakes
    }

    fn discounting(&self, twice: bool) -> Option<Mistake> {
        let leading = |role: Role, usual: &str| {
            let scalars = self
                .terms()
                .filter(|(input, value)| input.role == Some(role) && value.as_number().is_some());
            scalars
                .map(|(input, _)| &input.name)
                .min_by_key(|name| *name != usual)
                .cloned()
        };
        let amounts = self
            .outputs
            .iter()
            .filter(|output| output.unit.is_empty() || output.unit.starts_with("money"));
        let outputs: Vec<String> = amounts.map(|output| output.name.clone()).collect();
        let (rate, time) = (
            leading(Role::Rate, "rate")?,
            leading(Role::Time, "maturity")?,
        );
        (!outputs.is_empty()).then_some(Mistake::Discounting {
            rate,
            time,
            outputs,
            twice,
        })
    }
}

/// Whether one input could be passed in the other's place.
fn are_alike((input, value): (&Input, &Value), (other, other_value): &(Input, Value)) -> bool {
    let same_shape = match (value, other_value) {
        (Value::Number(_), Value::Number(_)) | (Value::List(_), Value::List(_)) => true,
        (Value::Text(_), Value::Text(_)) => {
            has_dates(input, value) && has_dates(other, other_value)
        }
        (Value::Map(a), Value::Map(b)) => a.iter().map(|it| it.0).eq(b.iter().map(|it| it.0)),
        _ => false,
    };
    let is_count = |input: &Input| matches!(input.domain, Domain::Integer(_));
    same_shape && input.role == other.role && is_count(input) == is_count(other)
}

/// Whether the input is a date or holds one. A code may only look like one.
pub(super) fn has_dates(input: &Input, value: &Value) -> bool {
    input.role != Some(Role::Text) && with_dates_moved(value, 1.0) != *value
}

fn misreadings(input: &Input) -> Vec<Misreading> {
    use Misreading::*;
    let mut all = match input.role {
        Some(Role::Rate) => vec![AsPercent, AsDecimal, AsAnnual, AsContinuous],
        Some(Role::Volatility | Role::Variance) => vec![AsPercent, AsDecimal, Squared, Rooted],
        Some(Role::Time) => vec![On360Days, On365Days],
        Some(Role::Share) => vec![AsPercent, AsDecimal],
        Some(Role::Amount | Role::Setting | Role::Text | Role::Date) | None => Vec::new(),
    };
    let signed = match &input.domain {
        Domain::Number(range) | Domain::Numbers(range) => range.contains(-f64::MIN_POSITIVE),
        Domain::Any => matches!(input.role, Some(Role::Rate | Role::Share) | None),
        Domain::Integer(_) | Domain::Choice(_) | Domain::Flag => false,
    };
    all.extend(signed.then_some(Negated));
    all
}
