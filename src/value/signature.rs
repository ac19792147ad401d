//! What a model takes and gives: names, units, domains and roles.

use std::fmt;
use std::ops::Bound;

use serde::{Deserialize, Serialize};

use super::{Inputs, Value, number_text};

/// The inputs and outputs of a model.
///
/// ```
/// use tieout::{Input, Output, Role, Signature};
///
/// let signature = Signature::new("zero-coupon")
///     .input(Input::new("rate").role(Role::Rate).default(0.04))
///     .input(Input::new("maturity").role(Role::Time))
///     .output(Output::new("price"));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub(crate) model: String,
    pub(crate) about: String,
    pub(crate) inputs: Vec<Input>,
    pub(crate) outputs: Vec<Output>,
}

impl Signature {
    /// A model with no inputs or outputs yet.
    pub fn new(model: &str) -> Self {
        Self {
            model: model.to_owned(),
            about: String::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// Adds an input.
    #[must_use]
    pub fn input(self, input: Input) -> Self {
        self.inputs([input])
    }

    /// Adds an output.
    #[must_use]
    pub fn output(mut self, output: Output) -> Self {
        self.outputs.push(output);
        self
    }

    pub(crate) fn about(mut self, about: &str) -> Self {
        about.clone_into(&mut self.about);
        self
    }

    pub(crate) fn inputs(mut self, inputs: impl IntoIterator<Item = Input>) -> Self {
        self.inputs.extend(inputs);
        self
    }

    /// Adds a simulated output, and its standard error as `NAME_se`.
    pub(crate) fn simulated(self, output: Output) -> Self {
        let mut error = Output::new(&format!("{}_se", output.name))
            .unit(&output.unit)
            .about(&format!("Standard error of `{}`", output.name));
        error.is_list = output.is_list;
        self.output(output).output(error)
    }

    pub(crate) fn find_input(&self, name: &str) -> Option<&Input> {
        self.inputs.iter().find(|input| input.name == name)
    }

    pub(crate) fn find_output(&self, name: &str) -> Option<&Output> {
        self.outputs.iter().find(|output| output.name == name)
    }

    pub(crate) fn input_names(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().map(|input| input.name.as_str())
    }

    pub(crate) fn output_names(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    /// The defaults that a request carries.
    pub(crate) fn defaults(&self) -> Inputs {
        let carried = self.inputs.iter().filter_map(|input| {
            let default = input.default.clone()?;
            (!input.leaves_out(&default)).then_some((&input.name, default))
        });
        carried.collect()
    }
}

/// What kind of quantity an input is. It says which mistakes a pricer can make with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// An interest rate, spread, fee rate or intensity, as a decimal a year.
    Rate,
    /// A volatility, as a decimal.
    Volatility,
    /// A variance, as a decimal a year.
    Variance,
    /// A time in years.
    Time,
    /// An amount of money.
    Amount,
    /// A share, probability or correlation.
    Share,
    /// A numerical setting, such as a number of paths, that is no part of the contract or market.
    Setting,
    /// A name or code, such as an ISIN. It reaches the pricer as typed, never as a number.
    Text,
    /// A day of the calendar. It reaches the pricer as ISO text: `2026-06-30`.
    Date,
}

/// One input of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub(crate) name: String,
    pub(crate) about: String,
    pub(crate) unit: String,
    pub(crate) domain: Domain,
    pub(crate) default: Option<Value>,
    pub(crate) is_optional: bool,
    pub(crate) role: Option<Role>,
}

impl Input {
    /// An input that takes any value and has no default.
    pub fn new(name: &str) -> Self {
        Self::within(name, Domain::Any)
    }

    /// Sets the value that a request carries when the spec gives none.
    #[must_use]
    pub fn default(mut self, value: impl Into<Value>) -> Self {
        self.default = Some(value.into());
        self
    }

    /// Sets the role.
    #[must_use]
    pub fn role(mut self, role: Role) -> Self {
        self.role = Some(role);
        self
    }

    pub(crate) fn number(name: &str, unit: &str, range: Range) -> Self {
        Self::within(name, Domain::Number(range)).unit(unit)
    }

    pub(crate) fn integer(name: &str, unit: &str, range: Range) -> Self {
        Self::within(name, Domain::Integer(range)).unit(unit)
    }

    pub(crate) fn numbers(name: &str, unit: &str, range: Range) -> Self {
        Self::within(name, Domain::Numbers(range)).unit(unit)
    }

    pub(crate) fn choice(name: &str, choices: &'static [&'static str]) -> Self {
        Self::within(name, Domain::Choice(choices))
    }

    pub(crate) fn flag(name: &str) -> Self {
        Self::within(name, Domain::Flag)
    }

    pub(crate) fn about(mut self, about: &str) -> Self {
        about.clone_into(&mut self.about);
        self
    }

    /// Keeps the default out of requests. An input that a released model gains needs this, so that
    /// earlier packs, results files and external pricers meet the same requests as before.
    pub(crate) fn optional(mut self) -> Self {
        self.is_optional = true;
        self
    }

    /// Whether a request goes without this input, when that is its value throughout.
    pub(crate) fn leaves_out(&self, value: &Value) -> bool {
        self.is_optional && self.default.as_ref() == Some(value)
    }

    /// Why `value` is not a valid value of this input, if it is not.
    pub(crate) fn objection(&self, value: &Value) -> Option<String> {
        let (name, domain) = (&self.name, &self.domain);
        let shown = match (value, domain) {
            _ if domain.contains(value) => return None,
            (Value::List(entries), Domain::Numbers(range)) => {
                let valid = |entry: &Value| entry.as_number().is_some_and(|x| range.contains(x));
                let index = entries.iter().position(|entry| !valid(entry))?;
                format!("{} at index {index}", entries[index])
            }
            (Value::Text(text), _) => format!("`{text}`"),
            _ => value.to_string(),
        };
        Some(format!("`{name}` must be {domain}, not {shown}"))
    }

    fn unit(mut self, unit: &str) -> Self {
        unit.clone_into(&mut self.unit);
        self
    }

    fn within(name: &str, domain: Domain) -> Self {
        Self {
            name: name.to_owned(),
            about: String::new(),
            unit: String::new(),
            domain,
            default: None,
            is_optional: false,
            role: None,
        }
    }
}

/// One output of a model.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub(crate) name: String,
    pub(crate) about: String,
    pub(crate) unit: String,
    /// Known for the built-in models alone.
    pub(crate) is_list: Option<bool>,
}

impl Output {
    /// An output called `name`.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            about: String::new(),
            unit: String::new(),
            is_list: None,
        }
    }

    pub(crate) fn list(mut self) -> Self {
        self.is_list = Some(true);
        self
    }

    pub(crate) fn unit(mut self, unit: &str) -> Self {
        unit.clone_into(&mut self.unit);
        self
    }

    pub(crate) fn about(mut self, about: &str) -> Self {
        about.clone_into(&mut self.about);
        self
    }
}

/// The values that an input may take.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    Any,
    Number(Range),
    Integer(Range),
    /// A list, possibly empty, of numbers in the range.
    Numbers(Range),
    Choice(&'static [&'static str]),
    Flag,
}

impl Domain {
    #[inline]
    pub(crate) fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Any, _) | (Self::Flag, Value::Bool(_)) => true,
            (Self::Number(range), Value::Number(x)) => range.contains(*x),
            (Self::Integer(range), Value::Number(x)) => range.contains(*x) && x.fract() == 0.0,
            (Self::Numbers(range), Value::List(entries)) => entries
                .iter()
                .all(|entry| entry.as_number().is_some_and(|x| range.contains(x))),
            (Self::Choice(choices), Value::Text(text)) => choices.contains(&text.as_str()),
            _ => false,
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("any value"),
            Self::Number(range) => write!(f, "a number{range}"),
            Self::Integer(range) => write!(f, "a whole number{range}"),
            Self::Numbers(range) => write!(f, "a list of numbers{range}"),
            Self::Choice(choices) => write!(f, "one of {}", choices.join(", ")),
            Self::Flag => f.write_str("true or false"),
        }
    }
}

/// An interval of finite numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub(crate) low: Bound<f64>,
    pub(crate) high: Bound<f64>,
}

impl Range {
    pub(crate) const REAL: Self = Self {
        low: Bound::Unbounded,
        high: Bound::Unbounded,
    };
    pub(crate) const POSITIVE: Self = Self::above(0.0);
    pub(crate) const NON_NEGATIVE: Self = Self::at_least(0.0);
    pub(crate) const SHARE: Self = Self::closed(0.0, 1.0);
    pub(crate) const CORRELATION: Self = Self::closed(-1.0, 1.0);

    pub(crate) const fn above(low: f64) -> Self {
        let low = Bound::Excluded(low);
        Self { low, ..Self::REAL }
    }

    pub(crate) const fn at_least(low: f64) -> Self {
        let low = Bound::Included(low);
        Self { low, ..Self::REAL }
    }

    pub(crate) const fn closed(low: f64, high: f64) -> Self {
        Self::at_least(low).at_most(high)
    }

    pub(crate) const fn at_most(self, high: f64) -> Self {
        let high = Bound::Included(high);
        Self { high, ..self }
    }

    pub(crate) fn contains(&self, x: f64) -> bool {
        x.is_finite() && std::ops::RangeBounds::contains(&(self.low, self.high), &x)
    }
}

/// The words that follow "a number", with their leading space.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = |bound: Bound<f64>, strict: &str, weak: &str| match bound {
            Bound::Excluded(x) => Some(format!(" {strict} {}", number_text(x))),
            Bound::Included(x) => Some(format!(" {weak} {}", number_text(x))),
            Bound::Unbounded => None,
        };
        let sides = [side(self.low, ">", ">="), side(self.high, "<", "<=")];
        f.write_str(&sides.into_iter().flatten().collect::<Vec<_>>().join(" and"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_objection_names_the_input_its_domain_and_the_value() {
        let recovery = Input::number("recovery", "share", Range::POSITIVE.at_most(1.0));
        assert_eq!(recovery.objection(&1.0.into()), None);
        assert_eq!(
            recovery.objection(&0.0.into()).unwrap(),
            "`recovery` must be a number > 0 and <= 1, not 0"
        );
        let amounts = Input::numbers("amounts", "money", Range::REAL);
        assert_eq!(
            amounts.objection(&vec![1.0, f64::NAN].into()).unwrap(),
            "`amounts` must be a list of numbers, not NaN at index 1"
        );
    }
}
