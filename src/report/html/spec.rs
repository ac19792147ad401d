//! One spec: its model, the validator's sections, and its tables and properties.

use std::collections::BTreeMap;
use std::io;

use serde::Serialize;

use super::book::Claim;
use super::chart::Picture;
use super::grid::Grid;
use super::prose::{self, Opinion, Section};
use super::setup::{BaseCase, Settings};
use super::shown::Shown;
use super::views::{Anchors, Capped, Link, Outcome, Target, percent};
use crate::report::summary::{finding_of, share};
use crate::run::{
    Breakdown, Check, Entry, Kind, PropertyOutline, Run, SpecOutline, TableOutline, Verdict,
};
use crate::value::{Origin, Validation, number_text};

/// The most rows that one table shows, and the fewest that it is cut to.
const MOST_ROWS: usize = 250;
const FEWEST_ROWS: usize = 3;
/// The cells that all tables together may show, before the limit on rows falls.
const CELL_BUDGET: usize = 50_000;
/// How many different reasons for red cells a table lists.
const MOST_REASONS: usize = 5;
/// How many characters of opinions page one has room for, and of how many specs.
const OPINION_ROOM: usize = 900;
const MOST_OPINIONS: usize = 5;

#[derive(Serialize)]
pub(super) struct Chapter<'a> {
    anchor: Option<String>,
    name: &'a str,
    title: &'a str,
    source: &'a str,
    file: &'a str,
    data_files: &'a [String],
    validation: Option<&'a Validation>,
    opinion: Option<Opinion>,
    sections: Vec<Section<'a>>,
    counts: Breakdown,
    base_case: Vec<Settings<'a>>,
    tables: Vec<Table<'a>>,
    properties: Vec<Property<'a>>,
}

/// What tables and properties have alike.
#[derive(Serialize)]
struct Head<'a> {
    anchor: Option<String>,
    name: &'a str,
    at: &'a str,
    says: &'a str,
    model: &'a str,
    reading: Option<&'a str>,
    challengers: &'a [String],
    setup: Vec<Settings<'a>>,
}

#[derive(Serialize)]
struct Table<'a> {
    head: Head<'a>,
    ours: bool,
    tolerance: &'a str,
    data_file: Option<&'a str>,
    cells: usize,
    counts: Breakdown,
    /// The claims of a book, and the values that it shows.
    claims: Vec<Claim<'a>>,
    shown: Option<Shown>,
    unchecked: usize,
    weak: usize,
    /// The largest share of tolerance that a passing cell uses.
    closest: Option<String>,
    /// How many cells use up to 10%, 50% and 100% of their tolerance, and more.
    spread: [usize; 4],
    grid: Grid<'a>,
    /// The findings on its cells, each with its verdict and number of cells.
    findings: Vec<(Link, Verdict, usize)>,
    /// Why cells are red that are within their tolerance, or have no number.
    reasons: Capped<(String, usize)>,
}

#[derive(Serialize)]
struct Property<'a> {
    head: Head<'a>,
    /// Each claim and its tolerance.
    claims: Vec<(&'a str, String)>,
    over: Vec<(&'a str, String)>,
    filter: Option<&'a str>,
    samples: usize,
    searched: usize,
    swamped: usize,
    discarded: usize,
    weak: bool,
    outcome: Option<Outcome<'a>>,
    picture: Option<Picture>,
}

struct Writer<'a, 'b> {
    run: &'a Run,
    spec: &'a SpecOutline,
    base_case: BaseCase<'a>,
    anchors: &'b Anchors<'a>,
    cells_per_table: usize,
}

impl<'a> Chapter<'a> {
    pub(super) fn all(run: &'a Run, anchors: &Anchors<'a>) -> io::Result<Vec<Self>> {
        let tables: usize = run.specs.iter().map(|spec| spec.tables.len()).sum();
        let chapter = |(index, spec): (usize, &'a SpecOutline)| {
            let room = match index {
                ..MOST_OPINIONS => OPINION_ROOM / run.specs.len().min(MOST_OPINIONS),
                _ => 0,
            };
            let validation = spec.validation.as_ref();
            let (opinion, sections) = validation
                .map(|it| prose::sections(it, room))
                .unwrap_or_default();
            let writer = Writer {
                run,
                spec,
                base_case: BaseCase::of(spec),
                anchors,
                cells_per_table: match run.checks.len() {
                    ..=CELL_BUDGET => CELL_BUDGET,
                    _ => CELL_BUDGET / tables.max(1),
                },
            };
            let properties = spec.properties.iter().map(|p| writer.property(p));
            Ok(Self {
                anchor: anchors.get(&spec.name, Target::Spec),
                name: &spec.name,
                title: &spec.title,
                source: &spec.source,
                file: &spec.file,
                data_files: &spec.data_files,
                validation,
                opinion,
                sections,
                counts: run.checks.below(&spec.name).breakdown(|_| true),
                base_case: writer.base_case.listed(),
                tables: spec
                    .tables
                    .iter()
                    .map(|t| writer.table(t))
                    .collect::<io::Result<_>>()?,
                properties: properties.collect::<io::Result<_>>()?,
            })
        };
        run.specs.iter().enumerate().map(chapter).collect()
    }
}

impl<'a> Writer<'a, '_> {
    fn head(
        &self,
        [name, at, says, model]: [&'a str; 4],
        setup: &'a BTreeMap<String, String>,
        (reading, challengers): (&'a Option<String>, &'a [String]),
    ) -> Head<'a> {
        Head {
            anchor: self.anchors.get(&self.spec.name, Target::Section(name)),
            name,
            at,
            says,
            model,
            reading: reading.as_deref(),
            challengers,
            setup: self.base_case.beyond(setup),
        }
    }

    fn table(&self, table: &'a TableOutline) -> io::Result<Table<'a>> {
        let id = format!("{}/{}", self.spec.name, table.name);
        let (checks, is_cell) = (self.run.checks.below(&id), |it: &Check| {
            it.kind == Kind::Cell
        });
        let cells: Vec<Entry> = checks.unsorted().filter(|it| is_cell(it.shape())).collect();
        let (claims, shown) = match &table.book {
            Some(book) => (
                Claim::all(book, &checks, self.anchors)?,
                Shown::of(table, book, &self.run.shown.below(&id))?,
            ),
            None => (Vec::new(), None),
        };
        let mut spread = [0; 4];
        let mut closest: Option<f64> = None;
        let mut findings: BTreeMap<(&str, Verdict), (&Check, usize)> = BTreeMap::new();
        let mut reasons: BTreeMap<String, usize> = BTreeMap::new();
        for entry in &cells {
            let (cell, shape) = (&entry.unpack(), entry.shape());
            let share = share(cell);
            if let Some(share) = share {
                let within = cell.verdict == Verdict::Pass || share <= 1.0;
                spread
                    [usize::from(share > 0.1) + usize::from(share > 0.5) + usize::from(!within)] +=
                    1;
                if cell.verdict == Verdict::Pass {
                    closest = Some(closest.unwrap_or(0.0).max(share));
                }
            }
            let finding = finding_of(shape);
            if let Some(name) = finding {
                findings.entry((name, cell.verdict)).or_insert((shape, 0)).1 += 1;
            }
            let evident = finding.is_none() && share.is_some_and(|share| share > 1.0);
            if cell.verdict.is_red() && !evident {
                *reasons.entry(cell.message().to_owned()).or_default() += 1;
            }
        }
        let most_rows = self.cells_per_table / table.columns.len().max(1);
        let finding =
            |((_, verdict), (cell, count))| Some((self.anchors.finding(cell)?, verdict, count));
        Ok(Table {
            head: self.head(
                [&table.name, &table.at, &table.says, &table.model],
                &table.setup,
                (&table.reading, &table.challengers),
            ),
            ours: table.origin == Origin::Ours,
            tolerance: &table.tolerance,
            data_file: table.data_file.as_deref(),
            cells: cells.len(),
            counts: checks.breakdown(is_cell),
            claims,
            shown,
            unchecked: table.unchecked,
            weak: cells.iter().filter(|cell| cell.shape().weak).count(),
            closest: closest.map(|share| percent(share, Verdict::Pass)),
            spread,
            grid: Grid::of(
                table,
                &cells,
                most_rows.clamp(FEWEST_ROWS, MOST_ROWS),
                self.anchors,
            ),
            findings: findings.into_iter().filter_map(finding).collect(),
            reasons: Capped::new(reasons, MOST_REASONS, |reason| reason),
        })
    }

    fn property(&self, property: &'a PropertyOutline) -> io::Result<Property<'a>> {
        let PropertyOutline {
            name,
            at,
            says,
            model,
            ..
        } = property;
        let check = self.run.find(&format!("{}/{name}", self.spec.name));
        let claims = property.claims.iter().map(|claim| {
            let mut tolerance = claim.tolerance.to_string();
            if claim.sigmas > 0.0 {
                tolerance += &format!(", and {} standard errors", number_text(claim.sigmas));
            }
            (claim.text.as_str(), tolerance)
        });
        let over = property.over.iter();
        Ok(Property {
            head: self.head(
                [name, at, says, model],
                &property.setup,
                (&property.reading, &property.challengers),
            ),
            claims: claims.collect(),
            over: over
                .map(|(name, values)| (name.as_str(), values.to_string()))
                .collect(),
            filter: property.filter.as_deref(),
            samples: property.samples,
            searched: property.searched,
            swamped: property.swamped,
            discarded: property.discarded,
            weak: check.is_some_and(|check| check.weak),
            outcome: check.map(|check| Outcome::of(check, self.anchors)),
            picture: property
                .chart
                .as_ref()
                .map(Picture::of)
                .transpose()?
                .flatten(),
        })
    }
}
