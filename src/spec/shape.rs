//! The keys of a spec file. One definition reads a document and gives editors its JSON Schema.
//!
//! Doc comments on keys are the schema's descriptions. The value of a [`Key`] is read from the
//! positioned tree, and its type parameter says what the schema allows there.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::data::{DateOrder, DecimalMark};
use super::yaml::Key;
use crate::value::{Blame, FindingKind, Origin, Role, Severity};

/// Maps by name, in the order of the file.
pub(super) type Named<T> = BTreeMap<Key, T>;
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
    #[expect(
        dead_code,
        reason = "it is checked first, since another format has other keys"
    )]
    format: Key<u32>,
    /// What the spec covers.
    pub(super) title: Option<String>,
    /// The citation of the source.
    pub(super) source: Option<String>,
    /// The model's entry in the inventory, and the validator's own sections.
    pub(super) validation: Option<ValidationShape>,
    /// The model to price; `tieout models` lists the built-in ones.
    pub(super) model: Option<Key>,
    /// The base case. A value that starts with `=` is an expression.
    pub(super) inputs: Option<Key<Map<Any>>>,
    /// Names that are not inputs of the model: a list, or a map to their defaults.
    pub(super) params: Option<Key<NamesOr<Any>>>,
    /// Derived values, by name.
    pub(super) r#let: Option<Key<Lets>>,
    pub(super) tolerance: Option<Key<Tolerance>>,
    /// Seeded samples per property, unless it says otherwise. Default 200.
    pub(super) cases: Option<Key<u32>>,
    /// Further points that the search of a property may price. Default four times `cases`.
    pub(super) search: Option<Key<u32>>,
    /// How far a value may move from its snapshot. Default `{rel: 1e-9}`.
    pub(super) drift: Option<Key<Drift>>,
    /// The names of models that are not built in.
    pub(super) models: Option<Named<ModelShape>>,
    /// Market data from files, by the name that expressions use.
    pub(super) data: Option<Named<DataShape>>,
    /// The source's tables, by name.
    pub(super) tables: Option<Named<TableShape>>,
    /// Claims that must hold over a domain, by name.
    pub(super) properties: Option<Named<PropertyShape>>,
    /// Known differences, by name.
    pub(super) findings: Option<Named<FindingShape>>,
    /// What the spec cannot check, each with the reason.
    pub(super) untested: Option<Key<Map<String>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a map such as `{id: IR-012, tier: 1}`"
)]
#[schemars(rename = "Validation")]
pub(super) struct ValidationShape {
    /// The model's id in the inventory.
    pub(super) id: Option<Key<Scalar>>,
    /// Who answers for the model.
    pub(super) owner: Option<Key>,
    /// The model's risk tier.
    pub(super) tier: Option<Key<Scalar>>,
    /// What the model is used for.
    pub(super) r#use: Option<Key>,
    /// The day by which it must be reviewed again, as YYYY-MM-DD.
    pub(super) next_review: Option<Key>,
    /// By heading, a Markdown file relative to the spec. The one called Opinion opens the report.
    pub(super) sections: Option<Key<Map<String>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map with `inputs` and `outputs`")]
#[schemars(rename = "Model")]
pub(super) struct ModelShape {
    /// A list of names, or a map of names to roles.
    pub(super) inputs: Option<Key<NamesOr<Option<Role>>>>,
    pub(super) outputs: Option<Key<Names>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map such as `{file: curve.csv}`")]
#[schemars(rename = "Data")]
pub(super) struct DataShape {
    /// A CSV, xlsx, JSON or YAML file, relative to the spec.
    pub(super) file: Key,
    /// The columns to read: a list, or a map of our names to the file's headings. Default all.
    pub(super) columns: Option<Key<NamesOr<String>>>,
    /// By column: `%`, `bp` or a factor.
    pub(super) unit: Option<Key<Map<Scalar>>>,
    /// The sheet of an xlsx file.
    pub(super) sheet: Option<Key>,
    pub(super) decimal: Option<Key<DecimalMark>>,
    /// The order of day and month, where the file's dates leave it open.
    pub(super) dates: Option<Key<DateOrder>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a table's keys")]
#[schemars(rename = "Table")]
pub(super) struct TableShape {
    /// Where the source prints the table.
    pub(super) at: Option<String>,
    /// A remark on the table.
    pub(super) says: Option<String>,
    /// The assumption, beyond what the source says, under which the table ties out.
    pub(super) reading: Option<String>,
    pub(super) origin: Option<Origin>,
    pub(super) model: Option<Key>,
    pub(super) inputs: Option<Key<Map<Any>>>,
    pub(super) params: Option<Key<NamesOr<Any>>>,
    pub(super) r#let: Option<Key<Lets>>,
    pub(super) tolerance: Option<Key<Tolerance>>,
    pub(super) variants: Option<Named<VariantShape>>,
    pub(super) sweep: Option<Key<Sweeps>>,
    /// The inputs that open each row. `output` is a column of output names.
    pub(super) given: Option<Key<Names>>,
    /// Input values that run along the top.
    pub(super) across: Option<Key<Across>>,
    /// The outputs or `let` names that follow, under each `across` column.
    pub(super) expect: Option<Key<Names>>,
    /// The column that names each row. It is sent to the pricer only if it is also in `given`.
    pub(super) key: Option<Key>,
    /// The column by which `totals` are also judged.
    pub(super) group: Option<Key>,
    /// Claims that are true at every row, by name.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) holds: Option<Key<Map<String>>>,
    /// Claims in which each name stands for its column, by name.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) totals: Option<Key<Map<String>>>,
    /// Values to report for each row, and to keep in the snapshot.
    pub(super) show: Option<Key<Names>>,
    /// By name: `%`, `bp` or a factor.
    pub(super) unit: Option<Key<Map<Scalar>>>,
    /// The source's own marks, each to a value, `none` or null.
    pub(super) cells: Option<Key<Map<Option<Scalar>>>>,
    /// The cells, as printed: a list of rows, or text as copied from a PDF, Markdown or LaTeX.
    pub(super) rows: Option<Key<Either<Rows, String>>>,
    /// A CSV or xlsx file in place of `rows`, relative to the spec.
    pub(super) file: Option<Key>,
    /// The sheet of an xlsx file.
    pub(super) sheet: Option<Key>,
    pub(super) decimal: Option<Key<DecimalMark>>,
    /// By our name, the file's heading.
    pub(super) columns: Option<Key<Map<String>>>,
    /// The order of day and month, where the file's dates leave it open.
    pub(super) dates: Option<Key<DateOrder>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a property's keys")]
#[schemars(rename = "Property")]
pub(super) struct PropertyShape {
    /// Where the source makes the claim.
    pub(super) at: Option<String>,
    /// The claim in words.
    pub(super) says: Option<String>,
    /// The assumption, beyond what the source says, under which the claim holds.
    pub(super) reading: Option<String>,
    pub(super) model: Option<Key>,
    pub(super) inputs: Option<Key<Map<Any>>>,
    pub(super) params: Option<Key<NamesOr<Any>>>,
    pub(super) r#let: Option<Key<Lets>>,
    pub(super) tolerance: Option<Key<Tolerance>>,
    /// Other prices, by name.
    pub(super) variants: Option<Named<VariantShape>>,
    /// A curve along one input, for `max`, `min`, `argmax`, `argmin`, `first` and `last`.
    pub(super) sweep: Option<Key<Sweeps>>,
    /// By input: a range, or a list of choices.
    pub(super) over: Option<Key<Over>>,
    /// How many seeded samples follow the corners.
    pub(super) cases: Option<Key<u32>>,
    /// How many further points the search may price.
    pub(super) search: Option<Key<u32>>,
    /// Points that are always tried.
    pub(super) examples: Option<Key<Vec<Map<Any>>>>,
    /// Keeps the samples where it is true.
    pub(super) r#where: Option<Key>,
    /// By output, the inputs with which it rises.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) increasing: Option<Key<Map<Names>>>,
    /// By output, the inputs with which it falls.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) decreasing: Option<Key<Map<Names>>>,
    /// By output, the inputs in which it is convex.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) convex: Option<Key<Map<Names>>>,
    /// By output, the inputs in which it is concave.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) concave: Option<Key<Map<Names>>>,
    /// By output, the inputs along which it never jumps.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) continuous: Option<Key<Map<Names>>>,
    /// The pricer answers `error` at every sample.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) refuses: Option<Key<bool>>,
    /// True at every sample.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) holds: Option<Key<Names>>,
    /// True at some sample, clearing the tolerance.
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) somewhere: Option<Key<Names>>,
    #[serde(default, deserialize_with = "even_if_blank")]
    pub(super) converges: Option<Key<Convergence>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a map with `inputs`, `model` or `pricer`"
)]
#[schemars(rename = "Variant")]
pub(super) struct VariantShape {
    /// What differs from the base case. Expressions read the base case's values.
    pub(super) inputs: Option<Key<Map<Any>>>,
    pub(super) model: Option<Key>,
    /// `builtin`, or a pricer of `tieout.yaml` that `--with` allows.
    pub(super) pricer: Option<Key>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map of a finding's keys")]
#[schemars(rename = "Finding")]
pub(super) struct FindingShape {
    pub(super) kind: FindingKind,
    /// The finding in one sentence.
    pub(super) title: Option<Key>,
    pub(super) severity: Option<Severity>,
    pub(super) blame: Option<Blame>,
    /// What is to be done.
    pub(super) action: Option<Key>,
    /// The day by which it is to be done, as YYYY-MM-DD.
    pub(super) due: Option<Key>,
    /// Ids or globs: a list, or a map to the corrected or observed values. An observation has none.
    pub(super) checks: Option<Key<Either<Names, Map<Option<Scalar>>>>>,
    pub(super) reason: Key,
    /// Limits the finding to one named pricer.
    pub(super) pricer: Option<Key>,
    /// The part of the domain that a limitation or waiver covers.
    pub(super) when: Option<Key>,
    /// Whether a waiver covers refusals and NaN inside `when`.
    pub(super) unanswered: Option<Key<bool>>,
    /// Who answers for the finding. A waiver needs one.
    pub(super) owner: Option<Key>,
    /// A waiver's last day, as YYYY-MM-DD.
    pub(super) expires: Option<Key>,
    /// The largest gap that the finding covers. A waiver needs one, unless it is `unanswered`.
    pub(super) up_to: Option<Key<Scalar>>,
}

/// `printed`, a rule, or rules by output.
#[derive(JsonSchema)]
#[expect(dead_code, reason = "it only describes a value")]
#[serde(untagged)]
pub(super) enum Tolerance {
    Named(NamedTolerance),
    Rule {
        #[serde(flatten)]
        general: RuleShape,
        #[serde(flatten)]
        by_output: Map<Tolerance>,
    },
}

#[derive(Default, Deserialize, JsonSchema)]
pub(super) struct RuleShape {
    pub(super) abs: Option<Key<Scalar>>,
    pub(super) rel: Option<Key<Scalar>>,
    /// For a source that drops trailing zeros.
    pub(super) decimals: Option<Key<i32>>,
    /// Standard errors allowed on a simulated output.
    pub(super) sigmas: Option<Key<f64>>,
    /// The largest standard error that still means something.
    pub(super) max_se: Option<Key<Scalar>>,
}

#[derive(JsonSchema)]
#[expect(dead_code, reason = "it only describes a value")]
#[serde(rename_all = "lowercase")]
pub(super) enum NamedTolerance {
    /// One unit of the last digit as typed.
    Printed,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map")]
pub(super) struct Drift {
    pub(super) abs: Option<Key<Scalar>>,
    pub(super) rel: Option<Key<Scalar>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map")]
pub(super) struct Row {
    pub(super) row: Key<Vec<Option<Scalar>>>,
    pub(super) tolerance: Option<Key<Tolerance>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map")]
pub(super) struct Range {
    pub(super) from: Key<Scalar>,
    pub(super) to: Key<Scalar>,
    pub(super) log: Option<Key<bool>>,
    pub(super) integer: Option<Key<bool>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map")]
pub(super) struct Sweep {
    pub(super) from: Key<Scalar>,
    pub(super) to: Key<Scalar>,
    /// Default 21.
    pub(super) points: Option<Key<u32>>,
    pub(super) log: Option<Key<bool>>,
    pub(super) integer: Option<Key<bool>>,
}

impl Sweep {
    pub(super) fn range(&self) -> Range {
        Range {
            from: self.from,
            to: self.to,
            log: self.log,
            integer: self.integer,
        }
    }
}

/// The error falls at the stated order as an input is refined.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a map")]
pub(super) struct Convergence {
    /// The output or expression.
    pub(super) of: Key,
    /// The input that is refined.
    pub(super) r#as: Key,
    /// Its values, coarsest first, in a constant ratio.
    pub(super) through: Key<Vec<Scalar>>,
    pub(super) order: Key<f64>,
    /// The limit; without it, each step is compared with the next.
    pub(super) to: Option<Key<Scalar>>,
    /// How far the observed order may fall short. Default 0.25.
    pub(super) slack: Option<Key<f64>>,
}

/// A claim that is left blank must be refused, not passed over.
fn even_if_blank<'de, D: Deserializer<'de>, T>(key: D) -> Result<Option<Key<T>>, D::Error> {
    Key::deserialize(key).map(Some)
}

/// The keys by which the top level, a table or a property sets up its prices.
#[derive(Clone, Copy, Default)]
pub(super) struct SetupKeys<'s> {
    pub(super) model: Option<Key>,
    pub(super) inputs: Option<Key<Map<Any>>>,
    pub(super) params: Option<Key<NamesOr<Any>>>,
    pub(super) lets: Option<Key<Lets>>,
    pub(super) variants: Option<&'s Named<VariantShape>>,
    pub(super) sweep: Option<Key<Sweeps>>,
    pub(super) at: Option<&'s str>,
    pub(super) says: Option<&'s str>,
    pub(super) reading: Option<&'s str>,
}

/// serde cannot flatten shared keys into a map that refuses unknown ones.
macro_rules! setup_keys {
    ($shape:expr) => {
        SetupKeys {
            model: $shape.model,
            inputs: $shape.inputs,
            params: $shape.params,
            lets: $shape.r#let,
            ..SetupKeys::default()
        }
    };
    (section $shape:expr) => {
        SetupKeys {
            variants: $shape.variants.as_ref(),
            sweep: $shape.sweep,
            at: $shape.at.as_deref(),
            says: $shape.says.as_deref(),
            reading: $shape.reading.as_deref(),
            ..setup_keys!($shape)
        }
    };
}

impl SpecShape {
    pub(super) fn setup(&self) -> SetupKeys<'_> {
        setup_keys!(self)
    }
}

impl TableShape {
    pub(super) fn setup(&self) -> SetupKeys<'_> {
        setup_keys!(section self)
    }
}

impl PropertyShape {
    pub(super) fn setup(&self) -> SetupKeys<'_> {
        setup_keys!(section self)
    }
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
#[expect(dead_code, reason = "it only describes a value")]
#[serde(untagged)]
#[schemars(inline)]
pub(super) enum Either<A, B> {
    First(A),
    Second(B),
}
