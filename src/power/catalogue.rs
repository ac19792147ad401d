//! The mistakes that apply to one model.

use std::collections::BTreeSet;

use super::mistake::{Misreading, Mistake};
use crate::value::{Domain, Input, Output, Request, Role, Signature, Value};

/// The bias that a spec is expected to catch. The smallest that it does catch is measured apart.
const BIAS: f64 = 1.01;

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
            mistakes.extend(
                misreadings(input, value)
                    .into_iter()
                    .map(|how| Mistake::Misread { input: name(), how }),
            );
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
    let same_shape = matches!(
        (value, other_value),
        (Value::Number(_), Value::Number(_)) | (Value::List(_), Value::List(_))
    );
    let is_count = |input: &Input| matches!(input.domain, Domain::Integer(_));
    same_shape && input.role == other.role && is_count(input) == is_count(other)
}

fn misreadings(input: &Input, value: &Value) -> Vec<Misreading> {
    use Misreading::*;
    if !matches!(value, Value::Number(_) | Value::List(_)) {
        return Vec::new();
    }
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
