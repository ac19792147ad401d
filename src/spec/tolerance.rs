//! Tolerances as written, and what they allow a cell or a claim.

use std::fmt;

use super::expr::{Standard, Syntax};
use super::shape::{Drift, RuleShape};
use super::yaml::{At, Entry};
use crate::value::printed::{Printed, Unit};
use crate::value::{Allowance, Diagnostic, number_text};

const RULE_KEYS: [&str; 5] = ["abs", "rel", "decimals", "sigmas", "max_se"];

/// More than this many standard errors would let anything pass.
const MOST_SIGMAS: f64 = 30.0;

/// One tolerance. With nothing set it is `printed`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rule {
    abs: Option<Printed>,
    rel: Option<f64>,
    decimals: Option<i32>,
    sigmas: Option<f64>,
    max_se: Option<Printed>,
}

/// What is allowed for simulation noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    pub(crate) sigmas: f64,
    pub(crate) max_se: Option<f64>,
}

impl Rule {
    /// Whether the tolerance depends on the digits typed.
    pub(super) fn is_printed(&self) -> bool {
        self.abs.is_none() && self.rel.is_none() && self.decimals.is_none() && self.sigmas.is_none()
    }

    /// How far a value may lie from the cell `printed`, noise apart.
    pub(super) fn around(&self, printed: &Printed, column: Unit) -> f64 {
        if self.is_printed() {
            return printed.last_digit(column);
        }
        let widths = [
            self.abs.map(|abs| abs.value(column)),
            self.rel.map(|rel| rel * printed.value(column).abs()),
            self.decimals
                .map(|decimals| printed.digit_at(decimals, column)),
        ];
        widths.into_iter().flatten().fold(0.0, f64::max)
    }

    /// Whether the rule leaves no room at all around zero, which is never what was meant.
    pub(super) fn is_relative_only(&self) -> bool {
        self.rel.is_some() && self.abs.is_none() && self.decimals.is_none() && self.sigmas.is_none()
    }

    pub(super) fn noise(&self, column: Unit) -> Option<Noise> {
        let max_se = self.max_se.map(|max_se| max_se.value(column));
        self.sigmas.map(|sigmas| Noise { sigmas, max_se })
    }

    /// The allowance of a property, which has no printed digits, if one is stated.
    pub(super) fn stated(&self) -> Option<Allowance> {
        (self.abs.is_some() || self.rel.is_some()).then(|| Allowance {
            abs: self.abs.map_or(0.0, |abs| abs.value(Unit::ONE)),
            rel: self.rel.unwrap_or(0.0),
        })
    }

    pub(super) fn allowance(&self) -> Allowance {
        self.stated().unwrap_or(Standard::DEFAULT_ALLOWANCE)
    }

    /// The rule among the keys of `at`, if any of them is a rule's.
    fn read(at: At) -> Result<Option<Self>, Diagnostic> {
        if !at.is_map() {
            return match at.as_text() {
                Some("printed") => Ok(Some(Self::default())),
                _ => Err(at.expected("`printed`, or a map such as `{abs: 0.01}`")),
            };
        }
        Self::of(at, &at.read()?)
    }

    fn of(at: At, keys: &RuleShape) -> Result<Option<Self>, Diagnostic> {
        at.node(keys.max_se).map_or(Ok(()), refuse_percent)?;
        let size = |node: Option<At>| node.map(non_negative).transpose();
        let number = |node| Ok::<_, Diagnostic>(size(node)?.map(|size| size.value(Unit::ONE)));
        let (rel, sigmas) = (at.node(keys.rel), at.node(keys.sigmas));
        let rule = Self {
            abs: size(at.node(keys.abs))?,
            rel: number(rel)?,
            decimals: at.node(keys.decimals).map(read_decimals).transpose()?,
            sigmas: number(sigmas)?,
            max_se: size(at.node(keys.max_se))?,
        };
        if let Some((at, sigmas)) = sigmas.zip(rule.sigmas)
            && (sigmas == 0.0 || sigmas > MOST_SIGMAS)
        {
            return Err(at.expected(&format!("a number above 0 and at most {MOST_SIGMAS}")));
        }
        if let Some((at, 1.0..)) = rel.zip(rule.rel) {
            let error = at.error("a `rel` of 100% or more lets even zero pass");
            return Err(error.help("write 1% as `1%` or 0.01"));
        }
        if rule.max_se.is_some() && rule.sigmas.is_none() {
            return Err(at
                .error("`max_se` does nothing without `sigmas`")
                .help("add `sigmas`"));
        }
        Ok((!rule.is_printed()).then_some(rule))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_printed() {
            return f.write_str("printed");
        }
        let size = |printed: Option<Printed>| printed.map(|printed| printed.value(Unit::ONE));
        let decimals = self.decimals.map(f64::from);
        let values = [
            size(self.abs),
            self.rel,
            decimals,
            self.sigmas,
            size(self.max_se),
        ];
        let parts: Vec<String> = (RULE_KEYS.iter().zip(values))
            .filter_map(|(key, value)| Some(format!("{key} {}", number_text(value?))))
            .collect();
        f.write_str(&parts.join(", "))
    }
}

/// `5%` reads as a share of the value, and the bounds at `at` are not.
pub(super) fn refuse_percent(at: At) -> Result<(), Diagnostic> {
    if at
        .as_text()
        .is_some_and(|text| text.trim_end().ends_with('%'))
    {
        let error = at.error("this bound is a size, not a share of the value");
        return Err(error.help("write it without `%`, in the unit of the cell"));
    }
    Ok(())
}

fn non_negative(at: At) -> Result<Printed, Diagnostic> {
    (at.printed()
        .ok()
        .filter(|size| size.value(Unit::ONE) >= 0.0))
    .ok_or_else(|| at.expected("a finite number that is not negative"))
}

fn read_decimals(at: At) -> Result<i32, Diagnostic> {
    (at.as_text()
        .and_then(|text| text.parse().ok())
        .filter(|count| (-30..=30).contains(count)))
    .ok_or_else(|| at.expected("a whole number of decimals, at most 30"))
}

/// The allowance for drift from a snapshot.
pub(super) fn read_drift(at: Option<At>) -> Result<Allowance, Diagnostic> {
    let Some(at) = at else {
        return Ok(Allowance {
            abs: 0.0,
            rel: 1e-9,
        });
    };
    let Drift { abs, rel } = at.read()?;
    let keys = RuleShape {
        abs,
        rel,
        ..RuleShape::default()
    };
    let rule = Rule::of(at, &keys)?.ok_or_else(|| at.expected("`abs`, `rel` or both"))?;
    Ok(rule.allowance())
}

/// One `tolerance` key: a general rule, rules by output, or both.
#[derive(Clone, Default)]
pub(super) struct Tolerance<'a> {
    general: Option<Rule>,
    by_output: Vec<(Entry<'a>, Rule)>,
}

impl<'a> Tolerance<'a> {
    pub(super) fn read(at: Option<At<'a>>) -> Result<Self, Diagnostic> {
        let Some(at) = at else {
            return Ok(Self::default());
        };
        let general = Rule::read(at)?;
        let mut by_output = Vec::new();
        // `printed` has no entries.
        for entry in at.entries().unwrap_or_default() {
            if RULE_KEYS.contains(&entry.name) {
                // The general rule passes over a key that is left blank.
                entry.value.printed()?;
                continue;
            }
            if entry.value.is_map() {
                entry.value.only_keys(&RULE_KEYS)?;
            } else if entry.value.as_text() != Some("printed") {
                return Err(entry.unknown("key", RULE_KEYS));
            }
            by_output.push((entry, Rule::read(entry.value)?.unwrap_or_default()));
        }
        Ok(Self { general, by_output })
    }

    /// Refuses a rule for an output that is not among `names`.
    pub(super) fn check_keys(&self, names: &[String]) -> Result<(), Diagnostic> {
        let known = || names.iter().map(String::as_str);
        match self
            .by_output
            .iter()
            .find(|(entry, _)| !known().any(|name| name == entry.name))
        {
            Some((entry, _)) => Err(entry.unknown("output", known())),
            None => Ok(()),
        }
    }

    /// The rule for the first of `names` that has one, else the general rule.
    pub(super) fn rule(&self, names: &[String]) -> Option<Rule> {
        let keyed = |name: &String| self.by_output.iter().find(|(entry, _)| entry.name == name);
        names
            .iter()
            .find_map(keyed)
            .map(|(_, rule)| *rule)
            .or(self.general)
    }
}

/// The names by which a tolerance or unit may be keyed to an expression, the most exact first.
pub(super) fn keys_of(text: &str, syntax: &Syntax) -> Vec<String> {
    let names = syntax
        .leaves()
        .into_iter()
        .flat_map(|name| std::iter::once(&**name).chain(name.rsplit('.')));
    std::iter::once(text.trim())
        .chain(names)
        .map(str::to_owned)
        .collect()
}
