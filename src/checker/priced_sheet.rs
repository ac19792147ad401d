//! `price --file`: a sheet whose rows are priced, and written back with their outputs.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rust_xlsxwriter::{Workbook, XlsxError};

use super::pricer_set::PricerSet;
use super::sheet::{cell_text, write_row};
use crate::disk;
use crate::pricer::{Builtin, Fault, Pricer};
use crate::spec::data::{self, Field, Wanted};
use crate::spec::expr::{Scalars, literal};
use crate::spec::{MarketData, Suite, read_input};
use crate::value::{Answer, Diagnostic, Place, Refusal, Request, Role, Signature, Value};

const LIMIT_MIB: u64 = 1024;

/// Rows are priced in batches of this many.
const BATCH: usize = 8192;

pub(crate) struct PricedSheet {
    headings: Vec<String>,
    /// Each column that sets an input, and the input's name.
    pub(crate) inputs: Vec<(usize, String)>,
    rows: Vec<Vec<Value>>,
    pub(crate) answers: Vec<Answer>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl PricerSet<'_> {
    /// Prices each row of a CSV or xlsx file. Its columns override the inputs of `base`.
    ///
    /// `stated` may give the file's sheet, decimal mark and order of dates.
    pub(crate) fn price_file(
        &self,
        path: &Path,
        stated: Wanted,
        base: &Request,
    ) -> Result<PricedSheet, Diagnostic> {
        let signature = self.signature(base.model())?;
        let mut sheet = PricedSheet::read(path, stated, base, signature.as_ref())?;
        if let Some(Ok(first)) = sheet.rows.first().map(|row| sheet.request(base, row)) {
            self.expect_inputs(base.model(), first.inputs())?;
        }
        self.monitor.advance(0, sheet.rows.len());
        let price = |rows: &[Vec<Value>]| {
            let requests = Vec::from_iter(rows.iter().map(|row| sheet.request(base, row)));
            let valid = Vec::from_iter(requests.iter().flatten().cloned());
            let broken = |fault: Fault| vec![Err(fault.to_refusal()); valid.len()];
            let mut answers = self
                .chosen()
                .price(&valid)
                .unwrap_or_else(broken)
                .into_iter();
            let mut next = || {
                answers
                    .next()
                    .unwrap_or_else(|| Err(Refusal::new("no answer")))
            };
            Vec::from_iter(
                requests
                    .into_iter()
                    .map(|request| request.and_then(|_| next())),
            )
        };
        sheet.answers = sheet.rows.par_chunks(BATCH).flat_map_iter(price).collect();
        Ok(sheet)
    }

    /// The model's signature, if it is built in or one of the project's specs declares it.
    fn signature(&self, model: &str) -> Result<Option<Signature>, Diagnostic> {
        let known = (self.chosen().describe(model)).or_else(|| Builtin.describe(model));
        let specs = PathBuf::from("specs");
        if known.is_none() && self.chosen().identity().name == Builtin::NAME {
            return Err(Builtin::unknown_model(model));
        } else if known.is_some() || !specs.read_dir().is_ok_and(|mut it| it.next().is_some()) {
            return Ok(known);
        }
        let suite = Suite::load(Path::new(""), &[specs], self.chosen())?;
        let models = super::pricer_set::legs(&suite).map(|leg| &leg.model);
        let mut declared = models.filter(|it| &*it.name == model);
        Ok(declared.find_map(|it| it.signature.as_deref().cloned()))
    }
}

impl PricedSheet {
    /// Without a `signature`, every column is an input under its heading.
    fn read(
        path: &Path,
        stated: Wanted,
        base: &Request,
        signature: Option<&Signature>,
    ) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, LIMIT_MIB)?;
        let parse =
            |columns: &[String], text: &[String], dates: &[String], row: &mut data::OnRow| {
                data::parse(
                    &bytes,
                    &shown,
                    &Wanted {
                        columns,
                        text,
                        dates,
                        ..stated
                    },
                    &[],
                    row,
                )
            };
        let (line, headings) = parse(&[], &[], &[], &mut |_, _| Ok(()))?.ignored;
        let refusal = |message: String| Diagnostic::new(message).at(Place::line(&shown, line));
        let mut inputs: Vec<(usize, String)> = Vec::new();
        for (column, heading) in headings.iter().enumerate() {
            let name = signature.map_or(Some(&**heading), |it| input_for(heading, it));
            if let Some((first, name)) = inputs.iter().find(|(_, it)| Some(&**it) == name) {
                let message = format!("`{}` and `{heading}` both set `{name}`", headings[*first]);
                return Err(refusal(message).help("rename or remove the one that is not meant"));
            }
            inputs.extend(name.map(|name| (column, name.to_owned())));
        }
        if inputs.is_empty() {
            let names = Vec::from_iter(signature.iter().flat_map(|it| it.input_names()));
            let message = format!("no column is named after an input of `{}`", base.model());
            return Err(refusal(message).help(format!("its inputs are {}", names.join(", "))));
        }

        let input_in = |column| {
            inputs
                .iter()
                .find(|(it, _)| *it == column)
                .map(|(_, name)| name)
        };
        let role = |name: &String| signature.and_then(|it| it.find_input(name)?.role);
        let is_workbook = bytes.starts_with(b"PK\x03\x04");
        // A workbook says itself which cells are numbers. In CSV, a column that is only kept is text.
        let is_text =
            |column| input_in(column).map_or(!is_workbook, |it| role(it) == Some(Role::Text));
        let is_text = Vec::from_iter((0..headings.len()).map(is_text));
        let text = std::iter::zip(&headings, &is_text).filter(|(_, is_text)| **is_text);
        let text = Vec::from_iter(text.map(|(heading, _)| heading.clone()));
        let dates = inputs
            .iter()
            .filter(|(_, name)| role(name) == Some(Role::Date));
        let dates = Vec::from_iter(dates.map(|(column, _)| headings[*column].clone()));
        let mut rows = Vec::new();
        let found = parse(&headings, &text, &dates, &mut |line, fields| {
            let value = |(column, field): (usize, &Field)| match input_in(column) {
                _ if field.text.is_empty() => Ok("".into()),
                Some(name) if field.text.starts_with(['[', '{']) => {
                    let list = read_input(signature, name, &field.text, &MarketData::default());
                    list.map(|(value, _)| value)
                        .map_err(|it| it.at(Place::line(&shown, line)))
                }
                Some(_) if is_text[column] => Ok(Scalars::Text.read(&field.text)),
                Some(name) if role(name).is_some() => Ok(literal(&field.text)),
                Some(_) if field.marked_text.is_none() && !is_code(&field.text) => {
                    Ok(literal(&field.text))
                }
                _ => Ok(kept(field)),
            };
            rows.push(
                fields
                    .iter()
                    .enumerate()
                    .map(value)
                    .collect::<Result<_, _>>()?,
            );
            Ok(())
        })?;
        if rows.is_empty() {
            return Err(refusal("there is no row to price".to_owned())
                .help("add rows below these headings"));
        }
        Ok(Self {
            headings,
            inputs,
            rows,
            answers: Vec::new(),
            warnings: found.warnings,
        })
    }

    fn request(&self, base: &Request, row: &[Value]) -> Result<Request, Refusal> {
        let mut inputs = base.inputs().clone();
        for (column, name) in &self.inputs {
            if row[*column].as_text() == Some("") {
                return Err(Refusal::new(format!("`{name}` is blank")));
            }
            inputs.insert(name, row[*column].clone());
        }
        let inputs = inputs.into();
        Ok(Request {
            inputs,
            ..base.clone()
        })
    }

    /// The headings, then each row: its own cells, its outputs and its error. Blank is empty text.
    fn cells(&self) -> impl Iterator<Item = Vec<Value>> {
        let given = self
            .answers
            .iter()
            .flatten()
            .flat_map(|outputs| outputs.iter());
        let names: BTreeSet<&str> = given.map(|(name, _)| name).collect();
        let mut headings = self.headings.clone();
        for name in names.iter().chain(&["error"]) {
            let mut heading = (*name).to_owned();
            while headings
                .iter()
                .any(|it| data::key(it) == data::key(&heading))
            {
                heading.insert_str(0, "outputs.");
            }
            headings.push(heading);
        }
        let rows = std::iter::zip(&self.rows, &self.answers).map(move |(row, answer)| {
            let output = |name: &&str| answer.as_ref().ok()?.get(name).cloned();
            let error = answer.as_ref().err().map(|it| Value::Text(it.to_string()));
            let added = names.iter().map(output).chain([error]);
            let added = added.map(|cell| cell.unwrap_or_else(|| "".into()));
            row.iter().cloned().chain(added).collect()
        });
        std::iter::once(headings.into_iter().map(Value::Text).collect()).chain(rows)
    }

    pub(crate) fn write_csv(&self, output: &mut dyn Write) -> io::Result<()> {
        // A negative number that was kept as text is no formula.
        let text = |cell: &Value| match cell.as_text() {
            Some(text) if text.parse::<f64>().is_ok() => text.to_owned(),
            _ => cell_text(cell),
        };
        let mut sheet = csv::Writer::from_writer(output);
        (self.cells()).try_for_each(|row| write_row(&mut sheet, row.iter().map(text)))?;
        sheet.flush()
    }

    pub(crate) fn write_xlsx(&self, output: &mut dyn Write) -> io::Result<()> {
        let fill = || -> Result<Vec<u8>, XlsxError> {
            let mut book = Workbook::new();
            let sheet = book.add_worksheet_with_constant_memory()?;
            for (row, cells) in (0..).zip(self.cells()) {
                for (column, cell) in (0..).zip(&cells) {
                    match cell {
                        Value::Number(it) if it.is_finite() => sheet.write(row, column, *it),
                        Value::Text(text) => sheet.write_string(row, column, text),
                        other => sheet.write_string(row, column, cell_text(other)),
                    }?;
                }
            }
            book.save_to_buffer()
        };
        output.write_all(&fill().map_err(io::Error::other)?)
    }
}

/// The input that a heading names. Only its spelling can tell `T` from `t`.
fn input_for<'s>(heading: &str, signature: &'s Signature) -> Option<&'s str> {
    let alike = |name: &&str| data::key(name) == data::key(heading);
    let exact = signature.input_names().find(|name| *name == heading);
    exact.or_else(|| signature.input_names().find(alike))
}

/// Digits that a number would not keep: leading zeros, or more than a float holds.
fn is_code(text: &str) -> bool {
    let is_digits = text.bytes().all(|byte| byte.is_ascii_digit());
    is_digits && (text.len() > 15 || text.len() > 1 && text.starts_with('0'))
}

/// A cell as it came: a number only if that is written the same.
fn kept(field: &Field) -> Value {
    let number = field.text.parse().ok().map(Value::Number);
    let is_same = |it: &Value| field.marked_text.is_none() && it.to_string() == field.text;
    number
        .filter(is_same)
        .unwrap_or_else(|| field.text.as_str().into())
}
