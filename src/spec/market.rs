//! The key `data`: market data from a file, read once and shared under its name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::catalog::names_with_values;
use super::data::{self, Field, Wanted};
use super::expr::literal;
use super::setup::identifier;
use super::shape::{DataShape, SpecShape};
use super::yaml::{At, Document};
use crate::disk;
use crate::value::printed::{Printed, Unit, is_numeric_code};
use crate::value::text::decode;
use crate::value::{Diagnostic, Place, Shared, Value, date};

/// Every request that uses the data carries all of it.
const LIMIT_MIB: u64 = 16;
const MOST_VALUES: usize = 1_000_000;

/// The `data` of one spec.
#[derive(Debug, Default)]
pub(crate) struct MarketData {
    pub(crate) values: BTreeMap<String, Shared>,
    /// Each file's name in messages, and its path.
    pub(crate) files: Vec<(String, PathBuf)>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl MarketData {
    /// Reads only the data of the spec at `path`.
    pub(crate) fn of_spec(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let document = Document::read(path, &shown)?;
        Self::read(document.root(), &document.root().read()?, path, &shown)
    }

    /// `root` is the spec at `path`, which messages call `shown`.
    pub(super) fn read(
        root: At,
        shape: &SpecShape,
        path: &Path,
        shown: &str,
    ) -> Result<Self, Diagnostic> {
        let mut all = Self::default();
        for (entry, keys) in root.named(&shape.data) {
            let (name, file) = (identifier(entry.key)?, root.value(keys.file));
            let typed = file.text("a file's name")?.replace('\\', "/");
            let beside = |spec: &Path| spec.parent().unwrap_or(Path::new("")).join(&typed);
            let (path, shown) = (beside(path), disk::shown(&beside(Path::new(shown))));
            if !path.is_file() {
                let error = file.error(format!("there is no file {shown}"));
                return Err(error.help("the path is relative to the spec's folder"));
            }
            let bytes = disk::read(&path, &shown, LIMIT_MIB)?;
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            let value = match extension.to_str() {
                Some(format @ ("json" | "yaml" | "yml")) => {
                    refuse_table_keys(root, keys)?;
                    read_document(&bytes, &shown, format == "json")?
                }
                _ => read_columns(&bytes, &shown, root, keys, &mut all.warnings)?,
            };
            all.values
                .insert(name.to_owned(), Shared::new(value).named(name.to_owned()));
            all.files.push((shown, path));
        }
        Ok(all)
    }
}

/// The full paths of the files that the spec at `path` names as data, even if it is at fault.
pub(super) fn files_named(path: &Path) -> Vec<PathBuf> {
    let Ok(document) = Document::read(path, "") else {
        return Vec::new();
    };
    let entries = document.root().entries_of("data").unwrap_or_default();
    let names = entries
        .iter()
        .filter_map(|it| it.value.get("file")?.as_text());
    let paths = names.map(|name| disk::absolute(&path.with_file_name(name.replace('\\', "/"))));
    paths.filter(|file| *file != disk::absolute(path)).collect()
}

fn too_many_values(shown: &str) -> Diagnostic {
    Diagnostic::new("the file holds more than 1 million values, which is the limit")
        .at(Place::file(shown))
        .help("keep what the pricer needs, or pass it the file's name")
}

fn refuse_table_keys(root: At, keys: &DataShape) -> Result<(), Diagnostic> {
    let stray = (root.node(keys.columns).or(root.node(keys.unit)))
        .or(root.node(keys.sheet))
        .or(root.node(keys.decimal))
        .or(root.node(keys.dates));
    stray.map_or(Ok(()), |at| {
        Err((at.error("this applies only to a CSV or xlsx file"))
            .help("remove it; JSON and YAML are taken as they are"))
    })
}

fn read_document(bytes: &[u8], shown: &str, is_json: bool) -> Result<Value, Diagnostic> {
    let text = decode(bytes);
    let refusal =
        |problem: String, remedy| Diagnostic::new(problem).at(Place::file(shown)).help(remedy);
    let value: Value = match is_json {
        true => serde_json::from_str(&text).map_err(|error| error.to_string()),
        false => serde_yaml::from_str(&text).map_err(|error| error.to_string()),
    }
    .map_err(|problem| {
        refusal(
            format!("cannot read the data: {problem}"),
            "correct the file there",
        )
    })?;
    match (count_values(&value), non_finite(&value).as_deref()) {
        (0, _) | (_, Some("")) => Err(refusal("the file holds no data".into(), "fill it in")),
        (count, _) if count > MOST_VALUES => Err(too_many_values(shown)),
        (_, Some(path)) => Err(refusal(
            format!("the value at `{path}` is null, NaN or infinite"),
            "fill it in, or write \"none\" for a value that does not exist",
        )),
        (_, None) => Ok(value),
    }
}

fn count_values(value: &Value) -> usize {
    match value {
        Value::List(entries) => entries.iter().map(count_values).sum(),
        Value::Map(fields) => fields.iter().map(|(_, it)| count_values(it)).sum(),
        _ => 1,
    }
}

/// The way to the first number that is not finite, such as `.zero[3]`.
fn non_finite(value: &Value) -> Option<String> {
    match value {
        Value::List(entries) => (entries.iter().enumerate())
            .find_map(|(index, it)| non_finite(it).map(|rest| format!("[{index}]{rest}"))),
        Value::Map(fields) => (fields.iter())
            .find_map(|(name, it)| non_finite(it).map(|rest| format!(".{name}{rest}"))),
        single => (!single.is_finite()).then(String::new),
    }
}

/// A CSV or xlsx file as a map of lists.
fn read_columns(
    bytes: &[u8],
    shown: &str,
    root: At,
    keys: &DataShape,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Value, Diagnostic> {
    let mut wanted = Wanted {
        sheet: (root.node(keys.sheet).map(|it| it.text("a sheet's name"))).transpose()?,
        decimal: root.node(keys.decimal).map(At::read).transpose()?,
        date_order: root.node(keys.dates).map(At::read).transpose()?,
        ..Wanted::default()
    };
    let (mut columns, mut headings) = (Vec::new(), Vec::new());
    for (name, heading) in names_with_values(root.node(keys.columns))? {
        columns.push(Column::new(name.text("a column's name")?));
        headings.push(
            heading
                .unwrap_or(name)
                .text("the file's heading")?
                .trim()
                .to_owned(),
        );
    }
    if columns.is_empty() {
        headings = data::parse(bytes, shown, &wanted, &[], &mut |_, _| Ok(()))?
            .ignored
            .1;
        columns = headings.iter().map(|name| Column::new(name)).collect();
    }
    for entry in root.entries_at(keys.unit)? {
        let is_named = |it: &Column| data::key(&it.name) == data::key(entry.name);
        let Some(index) = columns.iter().position(is_named) else {
            return Err(entry.unknown("column", columns.iter().map(|it| &*it.name)));
        };
        let unit = entry.value.as_text().and_then(Unit::parse);
        columns[index].unit =
            Some(unit.ok_or_else(|| entry.value.expected("`'%'`, `bp` or a positive factor"))?);
    }
    (wanted.columns, wanted.maybe_dates) = (&headings, &headings);
    let mut count = 0;
    let found = data::parse(bytes, shown, &wanted, &[], &mut |line, fields| {
        count += fields.len();
        if count > MOST_VALUES {
            return Err(too_many_values(shown));
        }
        let place = || Place::line(shown, line);
        for (column, field) in columns.iter_mut().zip(fields) {
            column.push(field).map_err(|fault| fault.at(place()))?;
            if field.marked_text.is_none() && !column.has_code && is_numeric_code(&field.text) {
                column.has_code = true;
                let warning = Diagnostic::new(format!("`{}` is read as a number", field.text));
                warnings.push(
                    warning
                        .at(place())
                        .help("to keep codes as text, write them as `=\"007\"`"),
                );
            }
        }
        Ok(())
    })?;
    warnings.extend(found.warnings);
    if count == 0 {
        let error = Diagnostic::new("there is no row under the header").at(Place::file(shown));
        return Err(error.help("fill the file in"));
    }
    Ok(Value::Map(
        columns.into_iter().map(|it| (it.name, it.values)).collect(),
    ))
}

#[derive(Default)]
struct Column {
    name: String,
    unit: Option<Unit>,
    values: Vec<Value>,
    /// What its first value is, and that value.
    kind: Option<(&'static str, String)>,
    has_code: bool,
}

impl Column {
    fn new(name: &str) -> Self {
        let name = name.to_owned();
        Self {
            name,
            ..Self::default()
        }
    }

    /// Refuses a blank, and text among numbers or dates, which is a footnote, a typo or an error.
    fn push(&mut self, field: &Field) -> Result<(), Diagnostic> {
        let (name, text) = (&self.name, &*field.text);
        let value = match (&field.marked_text, Printed::parse(text)) {
            (Some(text), _) if self.unit.is_none() => text.as_str().into(),
            (_, Some(number)) => number.value(self.unit.unwrap_or(Unit::ONE)).into(),
            (_, None) => literal(text),
        };
        let refusal = |problem: String| {
            Err(Diagnostic::new(problem)
                .help("correct it, or name only the columns that are needed in `columns`"))
        };
        let kind = match &value {
            _ if text.is_empty() => return refusal(format!("`{name}` is blank")),
            Value::None => None,
            Value::Number(number) if number.is_finite() => Some("a number"),
            _ if self.unit.is_some() || !value.is_finite() => {
                return refusal(format!(
                    "`{name}` holds numbers, but `{text:.60}` is not one"
                ));
            }
            _ if value.as_day().is_some() => Some("a date"),
            _ if date::has_iso_form(text) => {
                return refusal(format!("`{text}` is no day of the calendar"));
            }
            _ => Some("text"),
        };
        if let Some(kind) = kind {
            let (usual, first) = self.kind.get_or_insert_with(|| (kind, text.to_owned()));
            if *usual != kind {
                return refusal(format!(
                    "in `{name}`, `{first:.60}` is {usual}, but `{text:.60}` is {kind}"
                ));
            }
        }
        self.values.push(value);
        Ok(())
    }
}
