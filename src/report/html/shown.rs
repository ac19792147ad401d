//! The values that a table shows: lines where one number varies, and heat maps where two do.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use serde::Serialize;

use super::chart::Picture;
use super::grid::unit_note;
use super::views::Capped;
use crate::report::summary::{Figures, Typed, amount, row_headings, row_labels};
use crate::run::{BookOutline, Chart, Entry, Part, Series, TableOutline};
use crate::value::printed::parse_number;
use crate::value::{Value, date};

/// The most cases that are drawn, and that are listed.
const MOST_DRAWN: usize = 2500;
const MOST_LISTED: usize = 100;
/// The most lines that a chart tells apart, and the most outputs that are drawn.
const MOST_LINES: usize = 4;
const MOST_OUTPUTS: usize = 12;
/// A heat map has at most so many rows or columns.
const LONGEST_SIDE: usize = 60;

#[derive(Serialize)]
pub(super) struct Shown {
    cases: usize,
    /// The inputs that vary, then the outputs.
    headings: Vec<String>,
    inputs: usize,
    rows: Capped<Vec<String>>,
    /// By output: its name, and its least, mean and greatest value.
    ranges: Vec<[String; 4]>,
    pictures: Vec<Picture>,
    maps: Vec<HeatMap>,
}

#[derive(Serialize)]
struct HeatMap {
    output: String,
    down: String,
    along: String,
    columns: Vec<String>,
    /// Each row's label and cells: a value, and its shade from -100 to 100.
    rows: Vec<(String, Vec<(String, i8)>)>,
    least: String,
    most: String,
}

/// One row under one column of `across`. Its values are in their printed units.
struct Case {
    labels: Vec<String>,
    values: Vec<Option<Value>>,
}

/// An input that varies.
struct Input {
    column: usize,
    title: String,
    /// Its labels: by their positions if it has them, else as they come.
    labels: Vec<String>,
    /// Where each label stands on an axis, if all are numbers or all are dates.
    positions: Option<Vec<f64>>,
    holds_dates: bool,
}

impl Shown {
    /// Nothing if no value of `table` is among `values`.
    pub(super) fn of(
        table: &TableOutline,
        book: &BookOutline,
        values: &Part,
    ) -> io::Result<Option<Self>> {
        let count = book.rows * book.across.len();
        let outputs = Vec::from_iter(book.show.iter().map(|name| titled(table, name)));
        let (cases, ranges) = collect(table, book, values, count);
        if cases.is_empty() {
            return Ok(None);
        }
        let across = book.across.first().into_iter().flatten().map(|it| &*it.0);
        let names = row_headings(table).into_iter().chain(across);
        let inputs = names
            .enumerate()
            .map(|(column, name)| (name, Input::of(table, name, column, &cases)));
        let inputs = Vec::from_iter(inputs.filter(|(_, input)| input.labels.len() > 1));
        let row = |case: &Case| {
            let labels = inputs.iter().map(|(_, input)| input.label(case).to_owned());
            labels
                .chain(case.values.iter().map(|it| text(it.as_ref(), 7)))
                .collect()
        };
        let ranges = outputs
            .iter()
            .zip(ranges)
            .filter(|(_, range)| range.count > 0.0);
        let mut shown = Self {
            cases: count,
            headings: (inputs.iter().map(|it| &it.1.title).chain(&outputs))
                .cloned()
                .collect(),
            inputs: inputs.len(),
            rows: Capped {
                shown: cases.iter().take(MOST_LISTED).map(row).collect(),
                more: count.saturating_sub(cases.len().min(MOST_LISTED)),
            },
            ranges: ranges.map(|(name, range)| range.line(name)).collect(),
            pictures: Vec::new(),
            maps: Vec::new(),
        };
        let is_name = |name: &str| {
            [&book.key, &book.group]
                .iter()
                .any(|it| it.as_deref() == Some(name))
        };
        let drawn = Vec::from_iter(inputs.iter().filter(|it| !is_name(it.0)).map(|it| &it.1));
        let places = cases
            .iter()
            .map(|case| Vec::from_iter(drawn.iter().map(|it| it.label(case))));
        if count <= MOST_DRAWN && BTreeSet::from_iter(places).len() == cases.len() {
            shown.draw(&drawn, &outputs[..outputs.len().min(MOST_OUTPUTS)], &cases)?;
        }
        Ok(Some(shown))
    }

    fn draw(&mut self, inputs: &[&Input], outputs: &[String], cases: &[Case]) -> io::Result<()> {
        match *inputs {
            [x] => {
                // `npv` and `up.npv` share a chart.
                let quantity =
                    |output: usize| outputs[output].rsplit('.').next().unwrap_or_default();
                let mut charts: Vec<Vec<usize>> = Vec::new();
                for output in 0..outputs.len() {
                    let fits = |it: &&mut Vec<usize>| {
                        quantity(it[0]) == quantity(output) && it.len() < MOST_LINES
                    };
                    match charts.iter_mut().find(fits) {
                        Some(chart) => chart.push(output),
                        None => charts.push(vec![output]),
                    }
                }
                for chart in charts {
                    let line = |&output: &usize| {
                        let name = if chart.len() > 1 {
                            &*outputs[output]
                        } else {
                            ""
                        };
                        x.line(name, cases.iter(), output)
                    };
                    let y = if chart.len() > 1 {
                        quantity(chart[0])
                    } else {
                        &outputs[chart[0]]
                    };
                    self.pictures.extend(x.picture(y, chart.iter().map(line))?);
                }
            }
            [x, by] | [by, x]
                if x.positions.is_some()
                    && by.positions.is_none()
                    && by.labels.len() <= MOST_LINES =>
            {
                for (output, y) in outputs.iter().enumerate() {
                    let line = |label: &String| {
                        let name = format!("{} {label}", by.title);
                        x.line(
                            &name,
                            cases.iter().filter(|it| by.label(it) == label),
                            output,
                        )
                    };
                    self.pictures
                        .extend(x.picture(y, by.labels.iter().map(line))?);
                }
            }
            [first, second] => {
                let (rows, columns) = (first.labels.len(), second.labels.len());
                let is_grid =
                    rows.max(columns) <= LONGEST_SIDE && 2 * rows * columns <= 3 * cases.len();
                let axes = if columns > 12 && rows < columns {
                    [second, first]
                } else {
                    [first, second]
                };
                let outputs = outputs.iter().enumerate().filter(|_| is_grid);
                self.maps
                    .extend(outputs.filter_map(|output| HeatMap::of(axes, output, cases)));
            }
            _ => {}
        }
        Ok(())
    }
}

#[derive(Clone, Default)]
struct Range {
    count: f64,
    sum: f64,
    ends: Option<(f64, f64)>,
}

impl Range {
    fn add(&mut self, number: f64) {
        let (least, most) = self.ends.unwrap_or((number, number));
        self.ends = Some((least.min(number), most.max(number)));
        (self.count, self.sum) = (self.count + 1.0, self.sum + number);
    }

    fn line(&self, name: &str) -> [String; 4] {
        let (least, most) = self.ends.unwrap_or_default();
        let [least, mean, most] = [least, self.sum / self.count, most].map(|it| amount(it, 6));
        [name.to_owned(), least, mean, most]
    }
}

/// The first cases, in the table's order, and the range of each output over all `count` of them.
fn collect(
    table: &TableOutline,
    book: &BookOutline,
    values: &Part,
    count: usize,
) -> (Vec<Case>, Vec<Range>) {
    let room = if count <= MOST_DRAWN {
        count.max(MOST_LISTED)
    } else {
        MOST_LISTED
    };
    let (mut cases, mut ranges) = (BTreeMap::new(), vec![Range::default(); book.show.len()]);
    for value in values.unsorted().map(Entry::unpack) {
        let (row, column) = value.cell.unwrap_or_default();
        let (across, place) = book.place_of(column);
        let output = place.wrapping_sub(book.holds.len());
        let Some(range) = ranges.get_mut(output) else {
            continue;
        };
        let number = Figures::of(&value).computed.filter(|it| it.is_finite());
        number.into_iter().for_each(|number| range.add(number));
        if cases.len() < room || cases.contains_key(&(row, across)) {
            let case = cases.entry((row, across)).or_insert_with(|| {
                let mut labels = row_labels(table, &value);
                labels.extend(
                    book.across
                        .get(across)
                        .into_iter()
                        .flatten()
                        .map(|it| it.1.clone()),
                );
                let values = vec![None; book.show.len()];
                Case { labels, values }
            });
            case.values[output] = number.map(Value::from).or(value.actual);
        }
    }
    (cases.into_values().collect(), ranges)
}

fn titled(table: &TableOutline, name: &str) -> String {
    let unit = table.units.get(name).map(|unit| unit_note(unit));
    format!("{name}{}", unit.unwrap_or_default())
}

fn text(value: Option<&Value>, digits: usize) -> String {
    match value {
        Some(Value::Number(number)) => amount(*number, digits),
        Some(other) => crate::report::digest::clipped(&other.to_string(), 60),
        None => "–".to_owned(),
    }
}

fn number(case: &Case, output: usize) -> Option<f64> {
    let number = case.values[output].as_ref()?.as_number();
    number.filter(|it| it.is_finite())
}

impl Input {
    fn of(table: &TableOutline, name: &str, column: usize, cases: &[Case]) -> Self {
        let mut seen = BTreeSet::new();
        let labels = cases.iter().filter_map(|case| case.labels.get(column));
        let mut labels = Vec::from_iter(labels.filter(|label| seen.insert(*label)).cloned());
        let suffix = |label: &String| Some(Typed::read(label)?.suffix.trim().to_owned());
        let suffixes: Option<BTreeSet<String>> = labels.iter().map(suffix).collect();
        let shared = suffixes
            .filter(|it| it.len() == 1)
            .and_then(|mut it| it.pop_first());
        let shared = shared.filter(|it| ["", "%", "bp"].contains(&&**it));
        let holds_dates = labels.iter().all(|label| date::parse(label).is_some());
        let position = |label: &String| match shared {
            _ if holds_dates => date::parse(label).map(date::day_number),
            Some(_) => Typed::read(label).map(|typed| typed.number),
            None => parse_number(label),
        };
        let mut positions: Option<Vec<f64>> = labels.iter().map(position).collect();
        if let Some(positions) = &mut positions {
            let mut pairs = Vec::from_iter(positions.iter().copied().zip(labels));
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            (*positions, labels) = pairs.into_iter().unzip();
        }
        // A data file's values are known only in the model's units.
        let title = match shared.as_deref() {
            Some(unit @ ("%" | "bp")) => format!("{name} ({unit})"),
            Some(_) if !table.rows.is_empty() => titled(table, name),
            _ => name.to_owned(),
        };
        Self {
            column,
            title,
            labels,
            positions,
            holds_dates,
        }
    }

    fn label<'c>(&self, case: &'c Case) -> &'c str {
        case.labels.get(self.column).map_or("", String::as_str)
    }

    /// One output along this input. A value that is no number breaks the line.
    fn line<'c>(&self, name: &str, cases: impl Iterator<Item = &'c Case>, output: usize) -> Series {
        let values: BTreeMap<_, _> = cases
            .map(|it| (self.label(it), number(it, output)))
            .collect();
        let places = self.labels.iter().zip(self.positions.iter().flatten());
        let points = places.filter_map(|(label, x)| Some(values.get(&**label)?.map(|y| (*x, y))));
        let points: Vec<Option<(f64, f64)>> = points.collect();
        let strokes = points.split(Option::is_none).filter(|it| !it.is_empty());
        Series {
            name: name.to_owned(),
            strokes: strokes
                .map(|it| it.iter().flatten().copied().collect())
                .collect(),
            ..Series::default()
        }
    }

    fn picture(
        &self,
        y: &str,
        series: impl Iterator<Item = Series>,
    ) -> io::Result<Option<Picture>> {
        Picture::of(&Chart {
            x: self.title.clone(),
            y: y.to_owned(),
            dates_x: self.holds_dates,
            series: series.collect(),
            ..Chart::default()
        })
    }
}

impl HeatMap {
    fn of(
        [down, along]: [&Input; 2],
        (output, name): (usize, &String),
        cases: &[Case],
    ) -> Option<Self> {
        let mut range = Range::default();
        (cases.iter().filter_map(|case| number(case, output))).for_each(|it| range.add(it));
        let (least, most) = range.ends?;
        // Values of both signs are shaded away from zero, and others from the one nearest to it.
        let origin = 0.0_f64.clamp(least, most);
        let reach = (most - origin).max(origin - least);
        let size = libm::log10(most.abs().max(least.abs())).floor();
        let decimals = (3.0 - libm::log10(reach).floor().min(size)).clamp(0.0, 9.0) as usize;
        let by_place: BTreeMap<_, _> = cases
            .iter()
            .map(|it| ((down.label(it), along.label(it)), it))
            .collect();
        let cell = |row: &str, column: &str| {
            let case = by_place.get(&(row, column));
            match case.and_then(|case| number(case, output)) {
                Some(value) if (-4.0..3.0).contains(&size) && reach > 0.0 => {
                    let decimals = decimals.saturating_sub(1);
                    (
                        format!("{value:.decimals$}"),
                        (100.0 * (value - origin) / reach) as i8,
                    )
                }
                Some(value) => (amount(value, 3), (100.0 * (value - origin) / reach) as i8),
                None => (text(case.and_then(|it| it.values[output].as_ref()), 3), 0),
            }
        };
        let row = |label: &String| {
            (
                label.clone(),
                along.labels.iter().map(|it| cell(label, it)).collect(),
            )
        };
        Some(Self {
            output: name.clone(),
            down: down.title.clone(),
            along: along.title.clone(),
            columns: along.labels.clone(),
            rows: down.labels.iter().map(row).collect(),
            least: amount(least, 4),
            most: amount(most, 4),
        })
    }
}
