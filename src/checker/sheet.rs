//! Cases as a CSV file, and that file read back with outputs added, as a spreadsheet saves it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use crate::pricer::cases::{Case, Cases};
use crate::pricer::results::{Difference, Intake, Row, is_same};
use crate::spec::data::{self, Field, Wanted};
use crate::spec::expr::literal;
use crate::value::printed::parse_number;
use crate::value::{Answer, Diagnostic, Outputs, Refusal, Value};

/// The columns that the export starts with, and the one for a refusal.
const FIXED: [&str; 5] = ["id", "model", "seed", "outputs", "error"];
const ID: usize = 0;
const MODEL: usize = 1;
const SEED: usize = 2;
const ERROR: usize = 4;

/// A letter keeps a spreadsheet from rounding the id to `1.23E+14`.
const ID_PREFIX: char = 'c';

/// Which column holds what.
pub(crate) struct CaseSheet {
    headings: Vec<String>,
    /// The index of each input's heading.
    inputs: BTreeMap<String, usize>,
    outputs: BTreeMap<String, usize>,
    /// The headings of the inputs that are text in every case.
    text: Vec<String>,
    /// Every output's name, so that no row has to make its own.
    blank_answer: Outputs,
}

impl CaseSheet {
    /// A name that is taken already gets a heading such as `inputs.price`.
    pub(crate) fn of(cases: &Cases) -> Self {
        let typical = || cases.typical_inputs().iter();
        let mut headings = FIXED.map(str::to_owned).to_vec();
        let mut place = |names: &mut dyn Iterator<Item = &str>, kind: &str| {
            let taken: BTreeSet<String> = headings.iter().map(|name| data::key(name)).collect();
            let mut distinct = BTreeSet::new();
            distinct.extend(names);
            let add = |name: &str| {
                let is_taken = taken.contains(&data::key(name));
                headings.push(if is_taken {
                    format!("{kind}.{name}")
                } else {
                    name.to_owned()
                });
                (name.to_owned(), headings.len() - 1)
            };
            distinct.into_iter().map(add).collect()
        };
        let outputs: BTreeMap<String, usize> = place(&mut cases.output_names(), "outputs");
        let inputs = typical().flat_map(|inputs| inputs.iter());
        let inputs: BTreeMap<String, usize> = place(&mut inputs.map(|(name, _)| name), "inputs");
        let is_text = |name: &str| {
            let mut values = typical().filter_map(|inputs| inputs.get(name));
            values.all(|value| matches!(value, Value::Text(_) | Value::None))
        };
        let text = inputs.iter().filter(|(name, _)| is_text(name));
        Self {
            text: text.map(|(_, &column)| headings[column].clone()).collect(),
            blank_answer: outputs.keys().map(|name| (name, Value::None)).collect(),
            headings,
            inputs,
            outputs,
        }
    }

    /// Writes a row for each case. Its `outputs` cell lists the columns to add.
    pub(crate) fn write(&self, cases: &Cases, output: &mut dyn Write) -> io::Result<()> {
        let mut sheet = csv::Writer::from_writer(output);
        let columns = (0..ERROR).chain(self.inputs.values().copied());
        write_row(
            &mut sheet,
            columns.map(|column| guarded(&self.headings[column])),
        )?;
        for case in cases.all() {
            let request = case.request();
            let wanted = request
                .output_names()
                .map(|name| &*self.headings[self.outputs[name]]);
            let fixed = [
                format!("{ID_PREFIX}{}", case.id()),
                guarded(request.model()),
                request.seed.to_string(),
                guarded(&wanted.collect::<Vec<_>>().join(" ")),
            ];
            let cell = |name: &String| request.inputs.get(name).map(cell_text).unwrap_or_default();
            write_row(
                &mut sheet,
                fixed.into_iter().chain(self.inputs.keys().map(cell)),
            )?;
        }
        sheet.flush()
    }

    /// Gives `intake` each row of a CSV or xlsx file, and returns the reader's warnings.
    pub(super) fn read(
        &self,
        bytes: &[u8],
        shown: &str,
        intake: &mut Intake,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (columns, optional) = self.headings.split_at(1);
        let outputs = self.outputs.values().map(|&it| self.headings[it].clone());
        let wanted = Wanted {
            text: &self.text,
            maybe_dates: &Vec::from_iter(outputs),
            columns,
            ..Wanted::default()
        };
        let layout = self;
        let mut add = |line, cells: &[Field]| intake.add(line, SheetRow { layout, cells });
        Ok(data::parse(bytes, shown, &wanted, optional, &mut add)?.warnings)
    }
}

/// Keeps the kind of an I/O error, so that a closed pipe is still known for one.
pub(super) fn write_row(
    sheet: &mut csv::Writer<&mut dyn Write>,
    cells: impl Iterator<Item = String>,
) -> io::Result<()> {
    sheet
        .write_record(cells)
        .map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
}

pub(super) fn cell_text(value: &Value) -> String {
    match value {
        Value::Text(text) => guarded(text),
        Value::List(_) | Value::Map(_) => serde_json::to_string(value).unwrap_or_default(),
        _ => value.to_string(),
    }
}

fn guarded(text: &str) -> String {
    let guard = if data::needs_guard(text) { "'" } else { "" };
    format!("{guard}{text}")
}

/// The value in a cell, unless it is doubtful, like `1.406*` or `#N/A`.
fn cell_value(text: &str) -> Option<Value> {
    if let Some(number) = parse_number(text) {
        return Some(number.into());
    }
    if text.starts_with(['[', '{']) {
        return serde_json::from_str(text).ok();
    }
    match (literal(text), text.parse::<f64>()) {
        (Value::Text(_), Ok(non_finite)) => Some(non_finite.into()),
        (date, _) if date.as_day().is_some() => Some(date),
        (Value::Text(word), _) => word
            .starts_with(char::is_alphabetic)
            .then_some(Value::Text(word)),
        (value, _) => Some(value),
    }
}

/// Whether a cell holds `value`, but for the digits that Excel drops on saving: it keeps eleven
/// characters, which is six digits beside an exponent.
fn holds(text: &str, value: &Value) -> bool {
    match (cell_value(text), value) {
        (_, Value::Text(wanted)) if wanted.trim() == text => true,
        _ if value.as_day().is_some_and(|day| data::may_spell(text, day)) => true,
        (Some(Value::Number(saved)), Value::Number(wanted)) => {
            let gap = (saved - wanted).abs();
            let is_cut = gap <= 1e-9 * wanted.abs().max(1.0) || text.contains('E');
            is_cut && gap <= 1e-5 * wanted.abs()
        }
        (saved, _) => saved.is_some_and(|saved| is_same(&saved, value)),
    }
}

struct SheetRow<'a> {
    layout: &'a CaseSheet,
    cells: &'a [Field],
}

impl Row for SheetRow<'_> {
    fn id(&self) -> Option<u64> {
        let text = &self.cells[ID].text;
        let digits = text.trim_start_matches([ID_PREFIX, ID_PREFIX.to_ascii_uppercase()]);
        digits.parse().ok()
    }

    fn shown_id(&self) -> String {
        self.cells[ID].text.clone()
    }

    fn differences(&self, case: Case) -> Vec<Difference> {
        // Only a row that repeats something can differ.
        let mut repeated = [MODEL, SEED]
            .into_iter()
            .chain(self.layout.inputs.values().copied());
        if repeated.all(|column| self.cells[column].is_left_out) {
            return Vec::new();
        }
        let case = case.request();
        let (model, seed) = (case.model().into(), (case.seed as f64).into());
        let inputs = self.layout.inputs.iter();
        let inputs = inputs.map(|(name, &column)| (column, case.inputs.get(name)));
        let differs = |(column, wanted): (usize, Option<&Value>)| {
            // A column that is left out is fine, but a cell that was emptied is another input.
            let cell = Some(&self.cells[column]).filter(|cell| !cell.is_left_out)?;
            let text = cell.text.as_str();
            let agrees = wanted.map_or(text.is_empty(), |wanted| holds(text, wanted));
            (!agrees).then(|| Difference {
                name: self.layout.headings[column].clone(),
                priced: if text.is_empty() { "blank" } else { text }.to_owned(),
                wanted: wanted.map_or("blank".to_owned(), Value::to_string),
            })
        };
        let fixed = [(MODEL, Some(&model)), (SEED, Some(&seed))];
        inputs.chain(fixed).filter_map(differs).collect()
    }

    fn into_answer(self, case: Case) -> Result<Answer, Diagnostic> {
        let error = &self.cells[ERROR].text;
        if !error.is_empty() {
            return Ok(Err(Refusal::new(error)));
        }
        let mut outputs = self.layout.blank_answer.clone();
        outputs.retain(|name| case.output_names().any(|it| it == name));
        for name in case.output_names() {
            let text = &self.cells[self.layout.outputs[name]].text;
            if text.is_empty() {
                outputs.remove(name);
                continue;
            }
            let value = cell_value(text).ok_or_else(|| {
                let text: String = text.chars().take(60).collect();
                Diagnostic::new(format!("`{text}` is no value for `{name}`")).help(
                    "write a plain number, `none` if there is no such value, or the reason for \
                     the failure in a column `error`",
                )
            })?;
            outputs.insert(name, value);
        }
        Ok(Ok(outputs))
    }
}
