//! The keys of a spec file. One definition checks a document and gives editors its JSON Schema.
//!
//! Fields whose form varies, or whose digits matter, are [`Free`]: serde passes over them and
//! they are read from the positioned tree instead.

// Doc comments here are the schema's descriptions, and `Free` fields exist for the schema alone.
#![allow(dead_code)]

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};

use super::data::DecimalMark;
use crate::value::{FindingKind, Origin, Role};

type Map<T> = BTreeMap<String, T>;
type Any = serde_json::Value;

/// The JSON Schema of a spec, as text.
pub(crate) fn schema() -> String {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    format!(
        "{:#}\n",
        generator.into_root_schema_for::<SpecShape>().as_value()
    )
}

/// A source's tables and stated properties.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a spec's keys")]
#[schemars(title = "tieout spec")]
pub(super) struct SpecShape {
    /// The version of the spec format: 1.
    format: Free<u32>,
    /// What the spec covers.
    pub(super) title: Option<String>,
    /// The citation of the source.
    pub(super) source: Option<String>,
    /// The model to price; `tieout models` lists the built-in ones.
    model: Option<String>,
    /// The base case. A value that starts with `=` is an expression.
    inputs: Option<Free<Map<Any>>>,
    /// Names that are not inputs of the model: a list, or a map to their defaults.
    params: Option<Free<NamesOr<Any>>>,
    /// Derived values, by name.
    r#let: Option<Free<Lets>>,
    tolerance: Option<Free<Tolerance>>,
    /// Seeded samples per property, unless it says otherwise. Default 200.
    cases: Option<Free<u32>>,
    /// How far a value may move from its snapshot. Default `{rel: 1e-9}`.
    drift: Option<Free<Drift>>,
    /// The names of models that are not built in.
    models: Option<Map<ModelShape>>,
    /// The source's tables, by name.
    pub(super) tables: Option<Map<TableShape>>,
    /// Claims that must hold over a domain, by name.
    properties: Option<Map<PropertyShape>>,
    /// Known differences, by name.
    pub(super) findings: Option<Map<FindingShape>>,
    /// What the spec cannot check, each with the reason.
    untested: Option<Map<String>>,
}

impl SpecShape {
    /// How deep its maps lie: the spec, `tables`, a table, `variants`, a variant.
    pub(super) const DEPTH: usize = 5;
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map with `inputs` and `outputs`")]
#[schemars(rename = "Model")]
struct ModelShape {
    /// A list of names, or a map of names to roles.
    inputs: Option<Free<NamesOr<Option<Role>>>>,
    outputs: Option<Free<Names>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a table's keys")]
#[schemars(rename = "Table")]
pub(super) struct TableShape {
    /// Where the source prints the table.
    at: Option<String>,
    /// A remark on the table.
    says: Option<String>,
    pub(super) origin: Option<Origin>,
    model: Option<String>,
    inputs: Option<Free<Map<Any>>>,
    params: Option<Free<NamesOr<Any>>>,
    r#let: Option<Free<Lets>>,
    tolerance: Option<Free<Tolerance>>,
    variants: Option<Map<VariantShape>>,
    sweep: Option<Free<Sweeps>>,
    /// The inputs that open each row. `output` is a column of output names.
    given: Option<Free<Names>>,
    /// Input values that run along the top.
    across: Option<Free<Across>>,
    /// The outputs or `let` names that follow, under each `across` column.
    expect: Option<Free<Names>>,
    /// By name: `%`, `bp` or a factor.
    unit: Option<Free<Map<Scalar>>>,
    /// The source's own marks, each to a value, `none` or null.
    cells: Option<Free<Map<Option<Scalar>>>>,
    /// The cells, as printed.
    rows: Option<Free<Rows>>,
    /// A CSV or xlsx file in place of `rows`, relative to the spec.
    file: Option<String>,
    /// The sheet of an xlsx file.
    pub(super) sheet: Option<String>,
    pub(super) decimal: Option<DecimalMark>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a property's keys")]
#[schemars(rename = "Property")]
struct PropertyShape {
    /// Where the source makes the claim.
    at: Option<String>,
    /// The claim in words.
    says: Option<String>,
    model: Option<String>,
    inputs: Option<Free<Map<Any>>>,
    params: Option<Free<NamesOr<Any>>>,
    r#let: Option<Free<Lets>>,
    tolerance: Option<Free<Tolerance>>,
    /// Other prices, by name.
    variants: Option<Map<VariantShape>>,
    /// A curve along one input, for `max`, `min`, `argmax`, `argmin`, `first` and `last`.
    sweep: Option<Free<Sweeps>>,
    /// By input: a range, or a list of choices.
    over: Option<Free<Over>>,
    /// How many seeded samples follow the corners.
    cases: Option<Free<u32>>,
    /// Points that are always tried.
    examples: Option<Free<Vec<Map<Any>>>>,
    /// Keeps the samples where it is true.
    r#where: Option<String>,
    /// By output, the inputs with which it rises.
    increasing: Option<Free<Map<Names>>>,
    /// By output, the inputs with which it falls.
    decreasing: Option<Free<Map<Names>>>,
    /// By output, the inputs in which it is convex.
    convex: Option<Free<Map<Names>>>,
    /// By output, the inputs in which it is concave.
    concave: Option<Free<Map<Names>>>,
    /// True at every sample.
    holds: Option<Free<Names>>,
    /// True at some sample, clearing the tolerance.
    somewhere: Option<Free<Names>>,
    converges: Option<Free<Convergence>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a map with `inputs`, `model` or `pricer`"
)]
#[schemars(rename = "Variant")]
struct VariantShape {
    /// What differs from the base case. Expressions read the base case's values.
    inputs: Option<Free<Map<Any>>>,
    model: Option<String>,
    /// `builtin`, or a pricer of `tieout.yaml` that `--with` allows.
    pricer: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a finding's keys")]
#[schemars(rename = "Finding")]
pub(super) struct FindingShape {
    pub(super) kind: FindingKind,
    /// Ids or globs: a list, or a map to the corrected or observed values.
    checks: Free<Either<Names, Map<Option<Scalar>>>>,
    reason: String,
    /// Limits the finding to one named pricer.
    pricer: Option<String>,
    /// A limitation's part of the domain.
    when: Option<String>,
    /// Who answers for a waiver.
    owner: Option<String>,
    /// A waiver's last day, as YYYY-MM-DD.
    expires: Option<String>,
    /// The largest gap that the finding covers. A waiver needs one.
    up_to: Option<Free<Scalar>>,
}

/// `printed`, a rule, or rules by output.
#[derive(JsonSchema)]
#[serde(untagged)]
enum Tolerance {
    Named(NamedTolerance),
    Rule {
        abs: Option<Scalar>,
        rel: Option<Scalar>,
        /// For a source that drops trailing zeros.
        decimals: Option<i32>,
        /// Standard errors allowed on a simulated output.
        sigmas: Option<f64>,
        /// The largest standard error that still means something.
        max_se: Option<Scalar>,
        #[serde(flatten)]
        by_output: Map<Tolerance>,
    },
}

#[derive(JsonSchema)]
#[serde(rename_all = "lowercase")]
enum NamedTolerance {
    /// One unit of the last digit as typed.
    Printed,
}

#[derive(JsonSchema)]
#[serde(deny_unknown_fields)]
struct Drift {
    abs: Option<Scalar>,
    rel: Option<Scalar>,
}

#[derive(JsonSchema)]
#[serde(deny_unknown_fields)]
struct Row {
    row: Vec<Option<Scalar>>,
    tolerance: Option<Tolerance>,
}

#[derive(JsonSchema)]
#[serde(deny_unknown_fields)]
struct Range {
    from: Scalar,
    to: Scalar,
    log: Option<bool>,
    integer: Option<bool>,
}

#[derive(JsonSchema)]
#[serde(deny_unknown_fields)]
struct Sweep {
    from: Scalar,
    to: Scalar,
    /// Default 21.
    points: Option<u32>,
    log: Option<bool>,
    integer: Option<bool>,
}

/// The error falls at the stated order as an input is refined.
#[derive(JsonSchema)]
#[serde(deny_unknown_fields)]
struct Convergence {
    /// The output or expression.
    of: String,
    /// The input that is refined.
    r#as: String,
    /// Its values, coarsest first, in a constant ratio.
    through: Vec<Scalar>,
    order: f64,
    /// The limit; without it, each step is compared with the next.
    to: Option<Scalar>,
    /// How far the observed order may fall short. Default 0.25.
    slack: Option<f64>,
}

type Names = Either<String, Vec<String>>;
type NamesOr<T> = Either<Vec<String>, Map<T>>;
type Lets = Map<Either<Scalar, Vec<Scalar>>>;
type Across = Either<Map<Vec<Any>>, Vec<Map<Any>>>;
type Rows = Vec<Either<Vec<Option<Scalar>>, Row>>;
type Over = Map<Either<Vec<Any>, Range>>;
type Sweeps = Map<Either<Vec<Scalar>, Sweep>>;
type Scalar = Either<f64, Either<String, bool>>;

#[derive(JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
enum Either<A, B> {
    First(A),
    Second(B),
}

/// Any YAML to serde, and a `T` in the schema.
struct Free<T>(PhantomData<T>);

impl<'de, T> Deserialize<'de> for Free<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        IgnoredAny::deserialize(deserializer).map(|_| Self(PhantomData))
    }
}

impl<T: JsonSchema> JsonSchema for Free<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}
