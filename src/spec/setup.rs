//! The base case of a table or property as written: model, inputs, params, `let`, variants, sweep.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Model, names_with_values};
use super::expr::{Scalars, Syntax, parse_at, read_value, template, template_of};
use super::property::{read_positions, read_range};
use super::shape::{self, SetupKeys, VariantShape};
use super::yaml::{At, Entry};
use crate::value::printed::shift;
use crate::value::{Diagnostic, Scale, Shared, Value};

const MOST_SWEEP_POINTS: usize = 1001;

/// One name and the expression that gives its value.
#[derive(Clone)]
pub(super) struct Setting<'a> {
    pub(super) syntax: Syntax,
    pub(super) key: At<'a>,
    pub(super) value: At<'a>,
    /// Whether it comes from the top level, where it may be meant for another model.
    pub(super) inherited: bool,
}

pub(super) type Settings<'a> = BTreeMap<&'a str, Setting<'a>>;

#[derive(Clone)]
pub(super) struct Variant<'a> {
    pub(super) name: &'a str,
    pub(super) key: At<'a>,
    pub(super) model: Option<Model>,
    pub(super) pricer: Option<&'a str>,
    pub(super) inputs: Settings<'a>,
}

#[derive(Clone)]
pub(super) struct Sweep<'a> {
    pub(super) name: &'a str,
    pub(super) key: At<'a>,
    /// Numbers, or dates.
    pub(super) values: Vec<Value>,
}

#[derive(Clone, Default)]
pub(super) struct Setup<'a> {
    pub(super) model: Option<Model>,
    /// The values of inputs, and of params.
    pub(super) inputs: Settings<'a>,
    pub(super) params: BTreeMap<&'a str, At<'a>>,
    pub(super) lets: Settings<'a>,
    /// The spec's market data.
    pub(super) data: BTreeMap<String, Shared>,
    pub(super) variants: Vec<Variant<'a>>,
    pub(super) sweep: Option<Sweep<'a>>,
    /// Where the source has the table or property, and what it says.
    pub(super) at: String,
    pub(super) says: String,
    pub(super) reading: Option<String>,
    /// The prices' setup as text, so that two runs can be compared.
    pub(super) written: BTreeMap<String, String>,
}

impl<'a> Setup<'a> {
    /// This setup, overridden by the keys of the map `at`.
    pub(super) fn overridden(
        &self,
        at: At<'a>,
        keys: SetupKeys,
        catalog: &Catalog,
    ) -> Result<Self, Diagnostic> {
        let mut setup = self.clone();
        let inherited = setup.inputs.values_mut().chain(setup.lets.values_mut());
        inherited.for_each(|setting| setting.inherited = true);
        setup.model = catalog.find(at.node(keys.model), None)?.or(setup.model);
        setup.at = keys.at.unwrap_or_default().trim().to_owned();
        setup.says = keys.says.unwrap_or_default().trim().to_owned();
        let reading = keys.reading.map(str::trim).filter(|it| !it.is_empty());
        setup.reading = reading.map(str::to_owned);
        for (key, default) in names_with_values(at.node(keys.params))? {
            let name = identifier(key)?;
            setup.params.insert(name, key);
            if let Some(value) = default {
                setup
                    .written
                    .insert(format!("inputs.{name}"), value.to_string());
                setup
                    .inputs
                    .insert(name, Setting::new(key, value, template(value)?));
            }
        }
        setup
            .inputs
            .extend(read_inputs(at.entries_at(keys.inputs)?)?);
        for Entry { key, value, .. } in at.entries_at(keys.lets)? {
            let syntax = if value.is_list() {
                list_of_expressions(value)?
            } else {
                parse_at(value)?
            };
            setup
                .lets
                .insert(identifier(key)?, Setting::new(key, value, syntax));
        }
        for (entry, variant) in at.named(keys.variants) {
            setup.variants.push(read_variant(entry, variant, catalog)?);
        }
        setup.sweep = at.node(keys.sweep).map(read_sweep).transpose()?;
        for (group, entries) in [
            ("inputs", at.entries_at(keys.inputs)?),
            ("let", at.entries_at(keys.lets)?),
            ("variants", at.named(keys.variants).map(|it| it.0).collect()),
            ("sweep", at.entries_at(keys.sweep)?),
        ] {
            for Entry { name, value, .. } in entries {
                setup
                    .written
                    .insert(format!("{group}.{name}"), value.to_string());
            }
        }
        Ok(setup)
    }

    /// Like [`Self::overridden`], for a table or property. Only now are the inputs' roles known.
    pub(super) fn of_section(
        &self,
        at: At<'a>,
        keys: SetupKeys,
        catalog: &Catalog,
    ) -> Result<Self, Diagnostic> {
        let inferred = self.overridden(at, keys, catalog)?;
        let mut setup = inferred.clone();
        let in_variants = setup.variants.iter_mut().flat_map(|it| &mut it.inputs);
        for (name, setting) in setup.inputs.iter_mut().chain(in_variants) {
            if inferred.scalars(name) == Scalars::Text {
                setting.syntax = template_of(Scalars::Text, setting.value)?;
            }
        }
        Ok(setup)
    }
}

impl<'a> Setting<'a> {
    fn new(key: At<'a>, value: At<'a>, syntax: Syntax) -> Self {
        Self {
            syntax,
            key,
            value,
            inherited: false,
        }
    }
}

/// YAML reads `[a, b]` as its own list before the expression parser sees it.
fn list_of_expressions(at: At) -> Result<Syntax, Diagnostic> {
    let entries: Result<Vec<Syntax>, _> = at.items().into_iter().map(parse_at).collect();
    Ok(Syntax::apply(super::expr::Op::List, entries?))
}

/// A name that an expression can mention.
pub(super) fn identifier(key: At<'_>) -> Result<&str, Diagnostic> {
    let name = key.text("a name")?;
    match super::expr::parse(name) {
        Ok(Syntax::Leaf(word)) if word == name && !name.contains('.') => Ok(name),
        _ => Err(key
            .error(format!("`{name}` cannot be used in an expression"))
            .help("use letters, digits and `_`, starting with a letter")),
    }
}

fn read_inputs(entries: Vec<Entry>) -> Result<Settings, Diagnostic> {
    let read = |Entry { name, key, value }| Ok((name, Setting::new(key, value, template(value)?)));
    entries.into_iter().map(read).collect()
}

fn read_variant<'a>(
    entry: Entry<'a>,
    shape: &VariantShape,
    catalog: &Catalog,
) -> Result<Variant<'a>, Diagnostic> {
    let (at, pricer) = (entry.value, entry.value.node(shape.pricer));
    Ok(Variant {
        name: identifier(entry.key)?,
        key: entry.key,
        model: catalog.find(at.node(shape.model), pricer)?,
        pricer: pricer.and_then(At::as_text),
        inputs: read_inputs(at.entries_at(shape.inputs)?)?,
    })
}

fn read_sweep(at: At) -> Result<Sweep, Diagnostic> {
    let [Entry { name, key, value }] = at.entries()?[..] else {
        let error = at.error("a sweep runs along exactly one input");
        return Err(error.help("write `sweep: {NAME: {from: …, to: …}}`"));
    };
    let values = if value.is_map() {
        spaced(value)?
    } else {
        let (positions, are_dates) = read_positions(&value.items())?;
        let scale = if are_dates {
            Scale::Date
        } else {
            Scale::Linear
        };
        positions.into_iter().map(|at| scale.value(at)).collect()
    };
    if !(2..=MOST_SWEEP_POINTS).contains(&values.len()) {
        return Err(wrong_point_count(value));
    }
    Ok(Sweep { name, key, values })
}

fn wrong_point_count(at: At) -> Diagnostic {
    let message = format!("a sweep has from 2 to {MOST_SWEEP_POINTS} points");
    at.error(message).help("change their number")
}

/// A number, which may be written as an expression of numbers.
pub(super) fn read_number(at: At) -> Result<f64, Diagnostic> {
    let number = Value::as_number(&read_value(at)?);
    number.ok_or_else(|| at.expected("a finite number"))
}

/// Evenly spaced values, rounded to 12 digits so that 0.3 is not 0.30000000000000004.
fn spaced(at: At) -> Result<Vec<Value>, Diagnostic> {
    let keys: shape::Sweep = at.read()?;
    let (from, to, scale) = read_range(at, &keys.range())?;
    let points = at.node(keys.points).map_or(Ok(21.0), At::number)?;
    if points.fract() != 0.0 || !(2.0..=MOST_SWEEP_POINTS as f64).contains(&points) {
        return Err(wrong_point_count(at));
    }
    let value = |step: usize| {
        let share = step as f64 / (points - 1.0);
        let (exact, size) = if scale.is_log() {
            let exact = libm::exp(libm::log(from) * (1.0 - share) + libm::log(to) * share);
            (exact, exact)
        } else {
            (from * (1.0 - share) + to * share, from.abs().max(to.abs()))
        };
        let place = if scale.is_integer() {
            0
        } else {
            libm::log10(size).floor() as i32 - 11
        };
        shift(shift(exact, -place).round(), place).clamp(from, to)
    };
    let mut values: Vec<f64> = (0..points as usize).map(value).collect();
    values.dedup();
    Ok(values.into_iter().map(|at| scale.value(at)).collect())
}
