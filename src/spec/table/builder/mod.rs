//! Turns a table's rows into cases and cells.

mod book;
mod finish;
mod rows;

use std::collections::HashMap;
use std::collections::hash_map::Entry as Slot;
use std::path::PathBuf;
use std::sync::Arc;

use super::cases::Cases;
use super::digits::{Digits, GENERAL_DIGITS};
use super::given::GivenInput;
use super::head::TableHead;
use super::labels::{Groups, Keys};
use super::{Cells, Expected, Position, Subject, Table, Totals, Use};
use crate::spec::compile::Compiler;
use crate::spec::data::Precision;
use crate::spec::document::Context;
use crate::spec::expr::{Scalars, evaluate, literal, parse};
use crate::spec::names::check_type;
use crate::spec::program::outputs_of;
use crate::spec::property::has_cancelled_part;
use crate::spec::shape::TableShape;
use crate::spec::text_inputs::{code_warning, role_advice};
use crate::spec::tolerance::{Rule, Tolerance, keys_of};
use crate::spec::yaml::{At, Entry, Span};
use crate::value::printed::{Printed, Unit, is_numeric_code};
use crate::value::{Diagnostic, Place, Value};

const MOST_CELLS: usize = 30_000_000;

/// One cell of a row as the file has it.
#[derive(Clone, Copy)]
struct CellText<'t> {
    /// With every stored digit. Empty if blank or null.
    text: &'t str,
    /// As a reader of the file sees it.
    shown: &'t str,
    precision: &'t Precision,
    /// What stands in the quotes of a data file's `="007"`.
    marked_text: Option<&'t str>,
    span: Span,
}

impl<'t> CellText<'t> {
    /// A cell that is typed in the spec.
    fn typed(text: &'t str, span: Span) -> Self {
        Self {
            text,
            shown: text,
            precision: &Precision::Shown,
            marked_text: None,
            span,
        }
    }
}

pub(super) struct TableBuilder<'a, 'c, 'p> {
    entry: Entry<'a>,
    head: TableHead<'a>,
    compiler: Compiler<'a>,
    context: &'c mut Context<'a, 'p>,
    tolerance: Tolerance<'a>,
    data_file: Option<(Arc<str>, PathBuf)>,
    subjects: Vec<Subject>,
    /// By subject: the names that key its tolerance, and its rule unless a row has its own.
    subject_rules: Vec<(Vec<String>, u32)>,
    subject_names: HashMap<String, u32>,
    /// By subject: whether it has expected a number, and where it first expected a date.
    subject_kinds: Vec<(bool, Option<Span>)>,
    rules: Vec<Rule>,
    cases: Cases,
    inputs: Vec<GivenInput<'a>>,
    cells: Cells,
    digits: Digits,
    row_labels: Vec<Vec<String>>,
    rows: u32,
    unchecked: usize,
    keys: Option<Keys>,
    groups: Option<Groups>,
    totals: Option<Totals>,
    /// The names that may key the tolerance of a claim, and the unit of what is shown.
    claim_keys: Vec<String>,
    shown_keys: Vec<String>,
}

impl<'a, 'c, 'p> TableBuilder<'a, 'c, 'p> {
    pub(super) fn new(
        entry: Entry<'a>,
        shape: &TableShape,
        head: TableHead<'a>,
        inputs: Vec<GivenInput<'a>>,
        compiler: Compiler<'a>,
        context: &'c mut Context<'a, 'p>,
    ) -> Result<Self, Diagnostic> {
        let names = &compiler.program().variables;
        for column in &head.across {
            for (name, at, value) in &column.values {
                check_type(compiler.model(), name, value).map_err(|fault| fault.at(at.place()))?;
            }
        }
        Ok(Self {
            tolerance: Tolerance::read(entry.value.node(shape.tolerance))?,
            cases: Cases::new(names),
            keys: head.key.map(|(name, _)| Keys::new(name)),
            groups: head.group.map(|(name, _)| Groups::new(name)),
            totals: None,
            claim_keys: Vec::new(),
            shown_keys: Vec::new(),
            inputs,
            entry,
            head,
            compiler,
            context,
            data_file: None,
            subjects: Vec::new(),
            subject_rules: Vec::new(),
            subject_names: HashMap::new(),
            subject_kinds: Vec::new(),
            rules: Vec::new(),
            cells: Cells::default(),
            digits: Digits::default(),
            row_labels: Vec::new(),
            rows: 0,
            unchecked: 0,
        })
    }

    pub(super) fn read(mut self, shape: &TableShape) -> Result<Table, Diagnostic> {
        for at in self.head.expect.clone() {
            let (name, count) = (at.text("an output's name")?, self.subjects.len());
            if self.subject(name, at)? as usize != count {
                return Err(at
                    .error(format!("`{name}` is expected twice"))
                    .help("remove one"));
            }
        }
        self.read_book(shape)?;
        self.read_rows(shape)?;
        self.finish(shape)
    }

    /// Adds one row. Errors in an output's name are shown at `at`.
    fn add(&mut self, row: &[CellText], tolerance: &Tolerance, at: At) -> Result<(), Diagnostic> {
        self.add_labels(row)?;
        let (given, expected) = row[self.head.labels.len()..].split_at(self.head.given.len());
        let (mut values, mut named) = (Vec::with_capacity(self.head.variables.len()), None);
        for (index, cell) in given.iter().enumerate() {
            match self.head.given[index] {
                (_, Some(variable)) => values.push(self.input(variable, cell)?),
                (_, None) => {
                    let subject = self.subject(cell.text, at);
                    named = Some(subject.map_err(|fault| fault.at(self.place(cell.span)))?);
                }
            }
        }
        let (given_count, per_column) = (values.len(), self.head.outputs_per_column());
        for across in 0..self.head.across.len() {
            let cells = &expected[across * per_column..][..per_column];
            values.truncate(given_count);
            values.extend(
                self.head.across[across]
                    .values
                    .iter()
                    .map(|(.., value)| value.clone()),
            );
            let case = self.cases.push(&values);
            for (index, cell) in cells.iter().enumerate() {
                let subject = named.unwrap_or(index as u32);
                self.expect(cell, case, subject, across * per_column + index, tolerance)?;
            }
            self.add_book_cells(
                case,
                across,
                row.first().map_or(at.span(), |cell| cell.span),
            );
        }
        if self.cells.len() > MOST_CELLS {
            let span = row.first().map_or(at.span(), |cell| cell.span);
            let error = self.error(span, "the table is over the limit of 30 million cells");
            return Err(error.help("split it"));
        }
        self.rows += 1;
        Ok(())
    }

    fn input(&mut self, variable: usize, cell: &CellText) -> Result<Value, Diagnostic> {
        let (name, value) = (self.inputs[variable].name, self.value(variable, cell)?);
        let model = self.compiler.model();
        check_type(model, name, &value).map_err(|fault| fault.at(self.place(cell.span)))?;
        let input = &self.inputs[variable];
        match &value {
            Value::Number(_) => {
                if input.is_untyped && !input.is_warned_of && is_numeric_code(cell.text) {
                    let warning = code_warning(name, cell.text).at(self.place(cell.span));
                    self.context.warnings.push(warning);
                    self.inputs[variable].is_warned_of = true;
                }
                self.inputs[variable].has_number = true;
            }
            // With no domain to go by, text among numbers is a footnote, a typo, a total or a code.
            Value::Text(text) if input.first_text.is_none() => {
                let message = format!("`{name}` holds numbers, but `{text}` is not one");
                let mut remedy = "correct it, or remove the row".to_owned();
                if input.is_untyped {
                    remedy += &format!("; {}", role_advice(name));
                }
                self.inputs[variable].first_text =
                    Some(self.error(cell.span, message).help(remedy));
            }
            _ => {}
        }
        let input = &self.inputs[variable];
        match &input.first_text {
            Some(fault) if input.has_number => Err(fault.clone()),
            _ => Ok(value),
        }
    }

    fn value(&self, variable: usize, cell: &CellText) -> Result<Value, Diagnostic> {
        let input = &self.inputs[variable];
        let (scalars, text) = match cell.marked_text {
            Some(text) if input.is_untyped => (Scalars::Text, text),
            _ => (input.scalars, cell.text),
        };
        let text = match scalars {
            Scalars::Text => Some(text).filter(|text| !text.is_empty()),
            Scalars::Inferred => self.unmarked(text),
        };
        let text = text.ok_or_else(|| {
            (self.error(cell.span, format!("`{}` is blank", input.name)))
                .help("every row needs each of its inputs; fill it in, or remove the row")
        })?;
        match (Printed::parse(text), text.strip_prefix('=')) {
            (Some(printed), _) if scalars == Scalars::Inferred => {
                Ok(printed.value(input.unit).into())
            }
            (_, Some(formula)) if self.data_file.is_none() => parse(formula)
                .and_then(|syntax| evaluate(&syntax, &|_| None))
                .map_err(|problem| self.error(cell.span, problem).help("use numbers only here")),
            _ => Ok(scalars.read(text)),
        }
    }

    fn subject(&mut self, name: &str, at: At) -> Result<u32, Diagnostic> {
        let next = self.subjects.len() as u32;
        match self.subject_names.entry(name.to_owned()) {
            Slot::Occupied(known) => return Ok(*known.get()),
            Slot::Vacant(slot) => slot.insert(next),
        };
        let syntax = parse(name).map_err(|problem| {
            (at.error(format!("`{name}` names no output: {problem}")))
                .help("write an output, a `let` name or an entry such as `mean[0]`")
        })?;
        let expr = self.compiler.compile(&syntax, at)?;
        if outputs_of(&expr).next().is_none() && !self.compiler.is_let(name) {
            let error = at.error(format!(
                "`{name}` is no output, so the pricer is never asked"
            ));
            return Err(error.help("expect an output; inputs belong in `given`"));
        }
        if has_cancelled_part(&expr) {
            let error = at.error(format!("`{name}` is vacuous: its outputs cancel"));
            return Err(error.help("expect something that a wrong pricer would change"));
        }
        let keys = keys_of(name, &syntax);
        let rule = self
            .tolerance
            .rule(&keys)
            .or(self.context.tolerance.rule(&keys));
        self.context.tolerance_keys.extend(keys.iter().cloned());
        self.subjects.push(Subject {
            name: name.to_owned(),
            unit: self.head.unit(&keys),
            usage: Use::Expect,
            expr,
        });
        self.subject_rules.push((keys, self.rules.len() as u32));
        self.rules.push(rule.unwrap_or_default());
        self.subject_kinds.push((false, None));
        Ok(next)
    }

    fn expect(
        &mut self,
        typed: &CellText,
        case: u32,
        subject: u32,
        column: usize,
        own_tolerance: &Tolerance,
    ) -> Result<(), Diagnostic> {
        let Some(text) = self.unmarked(typed.shown) else {
            self.unchecked += 1;
            return Ok(());
        };
        let (ref keys, mut rule_index) = self.subject_rules[subject as usize];
        if let Some(rule) = own_tolerance.rule(keys) {
            rule_index = self.rules.len() as u32;
            self.rules.push(rule);
        }
        let (rule, unit) = (
            self.rules[rule_index as usize],
            self.subjects[subject as usize].unit,
        );
        let printed = match (Printed::parse(text), typed.precision) {
            (Some(_), Precision::Unreadable(code)) if rule.is_printed() => {
                let code: String = code.chars().take(60).collect();
                let message = format!("the format `{code}` shows no certain last digit of {text}");
                let remedy = "give the cell a format such as `0.000`, or the table a `tolerance`";
                return Err(self.error(typed.span, message).help(remedy));
            }
            (printed, Precision::Shown) => printed,
            (printed, _) => printed.map(|printed| printed.with_at_most(GENERAL_DIGITS)),
        };
        let expected = match printed {
            Some(printed) => self.near(&printed, &rule, unit, typed.span)?,
            None => Expected::Exactly(Box::new(self.exact(text, typed, subject)?)),
        };
        self.refuse_date_among_numbers(subject, &expected, typed.span)?;
        let position = Position {
            case,
            subject,
            row: self.rows,
            column: column as u32,
            rule: rule_index,
        };
        let index = (self.cells).push_printed(position, (typed.shown, typed.span), expected);
        if let Some(printed) = printed.filter(|_| rule.is_printed()) {
            let is_shown = *typed.precision == Precision::Shown;
            let stored = Some(typed.text).filter(|it| *it != text);
            let stored = stored.and_then(Printed::parse).map(|it| it.value(unit));
            let is_rounded = stored.is_some_and(|it| it != printed.value(unit));
            (self.digits).note(index, position, &printed, unit, is_shown, is_rounded);
        }
        Ok(())
    }

    fn near(
        &self,
        printed: &Printed,
        rule: &Rule,
        unit: Unit,
        span: Span,
    ) -> Result<Expected, Diagnostic> {
        let (target, allowed) = (printed.value(unit), rule.around(printed, unit));
        if target == 0.0 && rule.is_relative_only() {
            let error = self.error(span, "a relative tolerance means nothing at zero");
            return Err(error.help("add `abs` to the tolerance"));
        }
        if !(target.is_finite() && allowed.is_finite()) {
            let error = self.error(span, "the value or its tolerance is too large to hold");
            return Err(error.help("check the exponent and the unit"));
        }
        Ok(Expected::Near { target, allowed })
    }

    fn may_be_date(&self, subject: usize) -> bool {
        !self.compiler.is_no_date(&self.subjects[subject].expr)
    }

    /// A spreadsheet turns `1.5` into the first of May without asking.
    fn refuse_date_among_numbers(
        &mut self,
        subject: u32,
        expected: &Expected,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let (has_number, date) = &mut self.subject_kinds[subject as usize];
        match expected {
            Expected::Near { .. } => *has_number = true,
            Expected::Exactly(value) => *date = date.or(value.as_day().map(|_| span)),
            Expected::Nothing => {}
        }
        let Some(span) = date.filter(|_| *has_number) else {
            return Ok(());
        };
        let name = &self.subjects[subject as usize].name;
        let error = self.error(span, format!("`{name}` holds numbers, but this is a date"));
        Err(error.help("type the number again, in a cell that is not formatted as a date"))
    }

    /// `none`, a boolean, a date, or text that `cells` declares. Other text is never guessed at.
    fn exact(&self, text: &str, typed: &CellText, subject: u32) -> Result<Value, Diagnostic> {
        match literal(text) {
            date if date.as_day().is_some() && self.may_be_date(subject as usize) => Ok(date),
            Value::Text(_) if !self.head.marks.contains_key(typed.shown) => {
                let remedy = if text.contains(',') {
                    "use a point for decimals, and drop a lone thousands comma"
                } else {
                    "type the number alone, or map the source's mark with `cells: {MARK: none}`"
                };
                let shown: String = text.chars().take(60).collect();
                Err(self
                    .error(typed.span, format!("`{shown}` is not a number"))
                    .help(remedy))
            }
            value => Ok(value),
        }
    }

    /// What a cell's text stands for; `None` if the source prints nothing there.
    fn unmarked<'t>(&self, text: &'t str) -> Option<&'t str>
    where
        'a: 't,
    {
        match self.head.marks.get(text) {
            Some(meaning) => *meaning,
            None => (!matches!(text, "" | "-" | "--" | "–" | "—" | "−" | "null")).then_some(text),
        }
    }

    fn tolerance_keys(&self) -> Vec<String> {
        self.subject_rules
            .iter()
            .flat_map(|(keys, _)| keys.iter().cloned())
            .collect()
    }

    fn place(&self, span: Span) -> Place {
        match &self.data_file {
            Some((shown, _)) => Place::line(shown, span.line as usize),
            None => self.context.source.place(span),
        }
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.place(span))
    }
}
