//! The head of a table: what each cell of a row stands for.

use std::collections::HashMap;

use crate::spec::expr::{Scalars, read_value_of};
use crate::spec::setup::Setup;
use crate::spec::shape::TableShape;
use crate::spec::yaml::{At, Entry};
use crate::value::printed::{Printed, Unit};
use crate::value::{Diagnostic, Value};

const MOST_COLUMNS: usize = 16_384;

/// The name in `given` of a column of output names.
const OUTPUT: &str = "output";

pub(super) struct TableHead<'a> {
    /// The `key` and `group` columns that are not given, which open a row.
    pub(super) labels: Vec<&'a str>,
    /// The name of each, and the position of its cell in a row.
    pub(super) key: Option<(&'a str, usize)>,
    pub(super) group: Option<(&'a str, usize)>,
    /// The cells that follow: each a variable's index, or `None` for the `output` column.
    pub(super) given: Vec<(&'a str, Option<usize>)>,
    /// The names of `given`, then those of `across`.
    pub(super) variables: Vec<At<'a>>,
    pub(super) across: Vec<Across<'a>>,
    /// Empty where each row names its output.
    pub(super) expect: Vec<At<'a>>,
    pub(super) units: Vec<(Entry<'a>, Unit)>,
    /// The source's own marks; `None` leaves the cell unchecked.
    pub(super) marks: HashMap<&'a str, Option<&'a str>>,
}

/// One column of `across`.
#[derive(Clone, Default)]
pub(super) struct Across<'a> {
    pub(super) label: String,
    pub(super) values: Vec<(&'a str, At<'a>, Value)>,
}

impl<'a> TableHead<'a> {
    pub(super) fn read(
        table: Entry<'a>,
        shape: &TableShape,
        setup: &Setup,
    ) -> Result<Self, Diagnostic> {
        let at = table.value;
        let mut head = Self {
            labels: Vec::new(),
            key: None,
            group: None,
            given: Vec::new(),
            variables: Vec::new(),
            across: vec![Across::default()],
            expect: at.items_at(shape.expect),
            units: at
                .entries_at(shape.unit)?
                .into_iter()
                .map(read_unit)
                .collect::<Result<_, _>>()?,
            marks: at
                .entries_at(shape.cells)?
                .into_iter()
                .map(read_mark)
                .collect::<Result<_, _>>()?,
        };
        for key in at.items_at(shape.given) {
            let name = key.text("an input's name")?;
            if head.given.iter().any(|(earlier, _)| *earlier == name) {
                return Err(key
                    .error(format!("`{name}` is given twice"))
                    .help("remove one"));
            }
            let variable = (name != OUTPUT).then_some(head.variables.len());
            head.variables.extend(variable.map(|_| key));
            head.given.push((name, variable));
        }
        head.read_labels(at, shape)?;
        let of_book = [
            at.node(shape.holds),
            at.node(shape.totals),
            at.node(shape.show),
        ];
        let of_book = of_book.into_iter().flatten().next();
        if let Some(stray) = (of_book.or(at.node(shape.key))).filter(|_| head.rows_name_outputs()) {
            let error =
                stray.error("this needs one row for each case, but each row names an output");
            return Err(
                error.help("list the outputs under `expect`, and remove `output` from `given`")
            );
        }
        match (head.rows_name_outputs(), head.expect.first()) {
            (false, None) if of_book.is_none() => {
                return Err(
                    (table.key.error(format!("`{}` expects nothing", table.name)))
                        .help("add `expect`, with the outputs that the table prints; or `holds`, `totals` or `show`"),
                );
            }
            (true, Some(first)) => {
                let error = first.error("each row already names its output");
                return Err(error.help("remove `expect`, or `output` from `given`"));
            }
            _ => {}
        }
        match at.node(shape.across) {
            Some(across) if across.is_list() => head.read_columns(across, setup)?,
            Some(across) => head.read_product(across, setup)?,
            None => {}
        }
        Ok(head)
    }

    fn read_labels(&mut self, at: At<'a>, shape: &TableShape) -> Result<(), Diagnostic> {
        let name = |at: Option<At<'a>>| at.map(|it| it.text("a column's name")).transpose();
        let (key, group) = (name(at.node(shape.key))?, name(at.node(shape.group))?);
        if let Some(at) = at.node(shape.group).filter(|_| key == group) {
            let error = at.error("`group` needs another column than `key`");
            return Err(error.help("name a column that several rows share, or remove `group`"));
        }
        let given = |name: &str| self.given.iter().position(|(it, _)| *it == name);
        self.labels = key
            .into_iter()
            .chain(group)
            .filter(|it| given(it).is_none())
            .collect();
        let placed = |name: &'a str| {
            let own = self.labels.iter().position(|it| *it == name);
            (
                name,
                own.unwrap_or(self.labels.len() + given(name).unwrap_or(0)),
            )
        };
        (self.key, self.group) = (key.map(placed), group.map(placed));
        Ok(())
    }

    /// How many cells of a row come before those that are expected.
    pub(super) fn stub_width(&self) -> usize {
        self.labels.len() + self.given.len()
    }

    pub(super) fn rows_name_outputs(&self) -> bool {
        self.given.iter().any(|(_, variable)| variable.is_none())
    }

    /// How many expected cells stand under each `across` column.
    pub(super) fn outputs_per_column(&self) -> usize {
        self.expect.len().max(usize::from(self.rows_name_outputs()))
    }

    pub(super) fn width(&self) -> usize {
        self.stub_width() + self.across.len() * self.outputs_per_column()
    }

    /// The unit of the first of `names` that has one.
    pub(super) fn unit(&self, names: &[impl AsRef<str>]) -> Unit {
        let keyed = |name: &str| self.units.iter().find(|(entry, _)| entry.name == name);
        let found = names.iter().find_map(|name| keyed(name.as_ref()));
        found.map_or(Unit::ONE, |(_, unit)| *unit)
    }

    /// `{vol: [2, 3], rate: [0, 1]}`: every combination, the first name changing slowest.
    fn read_product(&mut self, at: At<'a>, setup: &Setup) -> Result<(), Diagnostic> {
        for Entry { name, key, value } in at.entries()? {
            let choices = value.items();
            if !(1..=MOST_COLUMNS).contains(&(choices.len() * self.across.len())) {
                return Err(wrong_column_count(key));
            }
            self.variables.push(key);
            let mut columns = Vec::new();
            for column in &self.across {
                for &choice in &choices {
                    columns.push(self.extended(column.clone(), name, choice, setup)?);
                }
            }
            self.across = columns;
        }
        Ok(())
    }

    /// `[{vol: 2, rate: 0}, {vol: 3, rate: 1}]`: the columns one by one.
    fn read_columns(&mut self, at: At<'a>, setup: &Setup) -> Result<(), Diagnostic> {
        let columns = at.items();
        if !(1..=MOST_COLUMNS).contains(&columns.len()) {
            return Err(wrong_column_count(at));
        }
        let first = columns[0].entries()?;
        let names: Vec<&str> = first.iter().map(|entry| entry.name).collect();
        self.variables.extend(first.iter().map(|entry| entry.key));
        self.across.clear();
        for column in columns {
            column.only_keys(&names)?;
            let extend =
                |across, name: &&'a str| self.extended(across, name, column.require(name)?, setup);
            let across = names.iter().try_fold(Across::default(), extend)?;
            self.across.push(across);
        }
        Ok(())
    }

    fn extended(
        &self,
        mut across: Across<'a>,
        name: &'a str,
        at: At<'a>,
        setup: &Setup,
    ) -> Result<Across<'a>, Diagnostic> {
        let scalars = setup.scalars(name);
        let value = match at.as_text().and_then(Printed::parse) {
            Some(printed) if scalars == Scalars::Inferred => {
                printed.value(self.unit(&[name])).into()
            }
            _ => read_value_of(scalars, at)?,
        };
        let separator = if across.label.is_empty() { "" } else { ", " };
        across.label += &format!("{separator}{name}={at}");
        across.values.push((name, at, value));
        Ok(across)
    }
}

fn wrong_column_count(at: At) -> Diagnostic {
    (at.error(format!(
        "`across` must give from 1 to {MOST_COLUMNS} columns"
    )))
    .help("list the values that the source prints along the top")
}

fn read_unit(entry: Entry) -> Result<(Entry, Unit), Diagnostic> {
    let unit = entry.value.as_text().and_then(Unit::parse);
    Ok((
        entry,
        unit.ok_or_else(|| entry.value.expected("`'%'`, `bp` or a positive factor"))?,
    ))
}

fn read_mark(entry: Entry<'_>) -> Result<(&str, Option<&str>), Diagnostic> {
    if Printed::parse(entry.name).is_some() {
        return Err((entry.key.error("a number cannot be a mark"))
            .help("record a misprint as a finding of kind `erratum`"));
    }
    let meaning = (!entry.value.is_null()).then(|| entry.value.text("a number, `none` or null"));
    Ok((entry.name, meaning.transpose()?))
}
