//! The workbook: a summary, every check and the findings, with numbers as numbers.
//!
//! Users' text is only ever written as a string, so no cell is a formula or a link.

use std::io::{self, Write};

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use super::digest::{faults, remark};
use super::summary::{
    Coverage, Figures, Summary, Typed, finding_of, grouped, legible, most_telling, share,
};
use crate::run::{Check, Kind, Run, Verdict};
use crate::value::{Origin, Value};

/// Excel's limits: the rows under a heading, and the characters of a cell.
const MOST_ROWS: usize = 1_048_575;
const LONGEST_TEXT: usize = 32_767;
/// From this many checks on, their sheet goes through a temporary file to spare memory.
const SPOOLED_FROM: usize = 20_000;
/// The most decimals that a number format may have.
const MOST_DECIMALS: usize = 30;

/// Writes the workbook. The same run gives the same bytes.
pub(crate) fn write(run: &Run, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&workbook(run, MOST_ROWS).map_err(io::Error::other)?)
}

pub(super) fn workbook(run: &Run, most_checks: usize) -> Result<Vec<u8>, XlsxError> {
    let summary = Summary::of(run);
    let checks = chosen(run, most_checks);
    let mut book = Workbook::new();
    let properties = DocProperties::new()
        .set_title("Model validation report")
        .set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?);
    book.set_properties(&properties)
        .set_zip_compression_level(2);
    write_summary(book.add_worksheet(), run, &summary, checks.len())?;
    let sheet = match checks.len() {
        ..SPOOLED_FROM => book.add_worksheet(),
        _ => book.add_worksheet_with_constant_memory()?,
    };
    write_checks(sheet, run, &checks)?;
    write_findings(book.add_worksheet(), &summary)?;
    write_annexes(&mut book, run)?;
    book.save_to_buffer()
}

/// Every check if they fit; else all but the passes that use least of their tolerance.
fn chosen(run: &Run, most: usize) -> Vec<&Check> {
    if run.checks.len() <= most {
        return run.checks.iter().collect();
    }
    let mut ranked: Vec<_> = run.checks.iter().map(most_telling).zip(0..).collect();
    ranked.select_nth_unstable(most);
    ranked.truncate(most);
    ranked.sort_unstable_by_key(|(_, index): &(_, usize)| *index);
    ranked
        .iter()
        .map(|(_, index)| &run.checks[*index])
        .collect()
}

/// What one cell holds.
enum Cell<'a> {
    Blank,
    Text(&'a str),
    Styled(&'a str, &'a Format),
    Number(f64),
    Formatted(f64, &'a Format),
}

impl<'a> From<Option<&'a str>> for Cell<'a> {
    fn from(text: Option<&'a str>) -> Self {
        text.map_or(Self::Blank, Self::Text)
    }
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Blank, Self::Number)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

/// A sheet that is filled from the top, a row at a time.
struct Rows<'a> {
    sheet: &'a mut Worksheet,
    next: u32,
}

impl<'a> Rows<'a> {
    /// A list under a frozen heading, given as titles and widths. End it with [`Rows::filter`].
    fn list(
        sheet: &'a mut Worksheet,
        name: &str,
        columns: &[(&str, u8)],
    ) -> Result<Self, XlsxError> {
        sheet
            .set_name(name)?
            .set_freeze_panes(1, 1)?
            .set_repeat_rows(0, 0)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0);
        for (column, (_, width)) in (0..).zip(columns) {
            sheet.set_column_width(column, *width)?;
        }
        let mut rows = Self { sheet, next: 0 };
        let style = heading();
        rows.add(columns.iter().map(|(title, _)| Cell::Styled(title, &style)))?;
        Ok(rows)
    }

    fn add<'c>(&mut self, cells: impl IntoIterator<Item = Cell<'c>>) -> Result<(), XlsxError> {
        let (sheet, row) = (&mut *self.sheet, self.next);
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Blank | Cell::Text("") => continue,
                Cell::Text(text) => sheet.write_string(row, column, legible(text, LONGEST_TEXT)),
                Cell::Styled(text, style) => {
                    sheet.write_string_with_format(row, column, legible(text, LONGEST_TEXT), style)
                }
                Cell::Number(x) | Cell::Formatted(x, _) if !x.is_finite() => {
                    sheet.write_string(row, column, Value::Number(x).to_string())
                }
                Cell::Number(x) => sheet.write_number(row, column, x),
                Cell::Formatted(x, style) => sheet.write_number_with_format(row, column, x, style),
            }?;
        }
        self.next += 1;
        Ok(())
    }

    fn filter(self, columns: &[(&str, u8)]) -> Result<(), XlsxError> {
        let last = columns.len() as u16 - 1;
        self.sheet.autofilter(0, 0, self.next - 1, last).map(drop)
    }
}

fn heading() -> Format {
    let plain = Format::new().set_bold().set_background_color(0xee_f0_f2);
    plain.set_border_bottom(FormatBorder::Thin)
}

fn alarm() -> Format {
    Format::new().set_bold().set_font_color(0xb0_1e_28)
}

fn write_summary(
    sheet: &mut Worksheet,
    run: &Run,
    summary: &Summary,
    listed: usize,
) -> Result<(), XlsxError> {
    sheet.set_name("Summary")?.set_screen_gridlines(false);
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    sheet
        .set_column_width(0, 26)?
        .set_column_range_width(1, 14, 12)?;
    let mut rows = Rows { sheet, next: 0 };
    let bold = Format::new().set_bold();
    let verdict = if run.verdict.is_red() {
        alarm()
    } else {
        bold.clone()
    };
    rows.add([Cell::Styled(
        "Model validation report",
        &bold.clone().set_font_size(16),
    )])?;
    rows.add([])?;
    rows.add([
        Cell::Styled("Verdict", &bold),
        Cell::Styled(summary.headline, &verdict),
    ])?;
    rows.add([Cell::Blank, Cell::Text(&summary.account)])?;
    for notice in &summary.notices {
        rows.add([Cell::Styled(notice.label, &bold), Cell::Text(&notice.text)])?;
    }
    if listed < run.checks.len() {
        let text = format!(
            "The Checks sheet lists {} of {} checks: failures first, then findings, then the \
             passes that use most of their tolerance. The JSON result holds all.",
            grouped(listed),
            grouped(run.checks.len()),
        );
        rows.add([Cell::Styled("Checks left out", &bold), Cell::Text(&text)])?;
    }
    rows.add([])?;
    for fact in &summary.facts {
        rows.add([fact.label, &fact.text].map(Cell::Text))?;
    }
    rows.add([])?;
    let verdicts = Verdict::ALL.map(|verdict| verdict.to_string());
    let kinds = [
        "source's cells",
        "our cells",
        "properties",
        "drift",
        "blank cells",
        "weak",
    ];
    let titles = verdicts.iter().map(String::as_str).chain(kinds);
    let (left, right) = (heading(), heading().set_align(FormatAlign::Right));
    let titles = titles.map(|title| Cell::Styled(title, &right));
    rows.add([Cell::Styled("spec", &left)].into_iter().chain(titles))?;
    for spec in summary.coverage.iter().chain([&summary.total]) {
        let Coverage {
            printed,
            ours,
            properties,
            drift,
            unchecked,
            weak,
            ..
        } = *spec;
        let counts = Verdict::ALL
            .map(|verdict| spec.counts.get(verdict))
            .into_iter();
        let counts = counts.chain([printed, ours, properties, drift, unchecked, weak]);
        rows.add(
            [Cell::Text(spec.name)]
                .into_iter()
                .chain(counts.map(Cell::from)),
        )?;
    }
    rows.add([])?;
    let faults = faults(run).flatten().map(|line| ("Pricer fault", line));
    let warnings = run
        .warnings
        .iter()
        .map(|warning| ("Warning", remark(warning)));
    for (label, text) in faults
        .chain(warnings)
        .take(MOST_ROWS.saturating_sub(rows.next as usize))
    {
        rows.add([label, &text].map(Cell::Text))?;
    }
    Ok(())
}

fn write_checks(sheet: &mut Worksheet, run: &Run, checks: &[&Check]) -> Result<(), XlsxError> {
    #[rustfmt::skip]
    const COLUMNS: [(&str, u8); 17] = [
        ("id", 58), ("verdict", 13), ("expected", 15), ("computed", 15), ("difference", 13),
        ("tolerance", 12), ("tolerance used", 16), ("unit", 8), ("finding", 10), ("recorded", 12),
        ("weak", 8), ("kind", 10), ("origin", 9), ("spec", 20), ("section", 24), ("stated at", 30),
        ("message", 80),
    ];
    let mut rows = Rows::list(sheet, "Checks", &COLUMNS)?;
    let (alarm, percent) = (alarm(), Format::new().set_num_format("0%"));
    let fixed = |decimals| format!("0.{}", "0".repeat(decimals));
    let fixed = (0..=MOST_DECIMALS)
        .map(|decimals| Format::new().set_num_format(fixed(decimals).trim_end_matches('.')));
    let fixed: Vec<Format> = fixed.collect();
    for section in checks.chunk_by(|a, b| (a.spec(), a.section()) == (b.spec(), b.section())) {
        let (spec, name) = (section[0].spec(), section[0].section());
        let outline = run.specs.iter().find(|outline| outline.name == spec);
        let table = outline.and_then(|spec| spec.tables.iter().find(|table| table.name == name));
        let origin = table.map(|table| match table.origin {
            Origin::Source => "source",
            Origin::Ours => "ours",
        });
        for check in section {
            let is_cell = check.kind == Kind::Cell;
            let text = check.expected.as_deref();
            let typed = text.filter(|_| is_cell).and_then(Typed::read);
            let figures = Figures::of(check);
            // Numbers show as many decimals as the source prints, or as their tolerance needs.
            let shown = |number, decimals: i32| match (&typed, fixed.get(decimals.max(0) as usize))
            {
                (Some(typed), Some(style)) if !typed.scientific => Cell::Formatted(number, style),
                _ => Cell::Number(number),
            };
            let fine = typed
                .as_ref()
                .map_or(0, |t| t.decimals_within(figures.tolerance));
            let other = (check.actual.as_ref()).filter(|_| figures.computed.is_none());
            let other = other.map(Value::to_string);
            let (verdict, kind) = (check.verdict.to_string(), check.kind.to_string());
            let place = super::digest::location(&check.file, super::digest::line_of(check));
            let finding = finding_of(check);
            rows.add([
                Cell::Text(&check.id),
                match check.verdict.is_red() {
                    true => Cell::Styled(&verdict, &alarm),
                    false => Cell::Text(&verdict),
                },
                typed
                    .as_ref()
                    .map_or(text.into(), |typed| shown(typed.number, typed.decimals)),
                figures
                    .computed
                    .map_or(other.as_deref().into(), |x| shown(x, fine)),
                figures.gap.map_or(Cell::Blank, |x| shown(x, fine)),
                figures.tolerance.into(),
                share(check).map_or(Cell::Blank, |share| Cell::Formatted(share, &percent)),
                check.unit.into(),
                finding.into(),
                finding.and(figures.target).into(),
                check.weak.then_some("weak").into(),
                Cell::Text(&kind),
                origin.filter(|_| is_cell).into(),
                Cell::Text(spec),
                Cell::Text(name),
                Cell::Text(&place),
                Cell::Text(check.message()),
            ])?;
        }
    }
    rows.filter(&COLUMNS)
}

fn write_findings(sheet: &mut Worksheet, summary: &Summary) -> Result<(), XlsxError> {
    #[rustfmt::skip]
    const COLUMNS: [(&str, u8); 13] = [
        ("spec", 22), ("finding", 10), ("kind", 13), ("reason", 80), ("checks as recorded", 20),
        ("checks failing", 16), ("owner", 26), ("expires", 12), ("days left", 11), ("up to", 9),
        ("when", 26), ("pricer", 12), ("applies to", 80),
    ];
    let top = Format::new().set_align(FormatAlign::Top);
    sheet.set_column_range_format(0, COLUMNS.len() as u16 - 1, &top)?;
    let mut rows = Rows::list(sheet, "Findings", &COLUMNS)?;
    let prose = top.clone().set_text_wrap();
    let date = top.set_num_format("yyyy-mm-dd");
    for finding in summary.findings.iter().take(MOST_ROWS) {
        let outline = finding.outline;
        let ids = outline.checks.iter().map(|(id, value)| match value {
            Some(value) => format!("{id}: {value}"),
            None => id.clone(),
        });
        let expires = outline.expires.map(|day| day.to_string());
        // Excel has no dates before 1900.
        let serial = expires
            .as_ref()
            .and_then(|day| ExcelDateTime::parse_from_str(day).ok());
        let up_to = outline.up_to.as_deref();
        rows.add([
            Cell::Text(finding.spec),
            Cell::Text(&outline.name),
            Cell::Text(&outline.kind.to_string()),
            Cell::Styled(&outline.reason, &prose),
            finding.covered.into(),
            finding.failing.into(),
            outline.owner.as_deref().into(),
            serial.map_or(expires.as_deref().into(), |day| {
                Cell::Formatted(day.to_excel(), &date)
            }),
            finding.days_left.map(|days| days as f64).into(),
            (up_to.and_then(|text| text.parse().ok())).map_or(up_to.into(), Cell::Number),
            outline.when.as_deref().into(),
            outline.pricer.as_deref().into(),
            Cell::Text(&ids.collect::<Vec<_>>().join("; ")),
        ])?;
    }
    rows.filter(&COLUMNS)
}

/// The sheets that a run has only sometimes: acceptances, changes and power.
fn write_annexes(book: &mut Workbook, run: &Run) -> Result<(), XlsxError> {
    if run.specs.iter().any(|spec| !spec.accepted.is_empty()) {
        #[rustfmt::skip]
        const COLUMNS: [(&str, u8); 9] = [
            ("spec", 22), ("date", 12), ("by", 30), ("reason", 60), ("pricer", 18), ("added", 10),
            ("changed", 11), ("removed", 11), ("largest change", 16),
        ];
        let mut rows = Rows::list(book.add_worksheet(), "Acceptances", &COLUMNS)?;
        let all = run
            .specs
            .iter()
            .flat_map(|spec| spec.accepted.iter().map(move |a| (spec, a)));
        for (spec, accepted) in all.take(MOST_ROWS) {
            let date = accepted.date.to_string();
            let texts = [
                &spec.name,
                &date,
                &accepted.by,
                &accepted.reason,
                &accepted.pricer,
            ];
            let counts = [accepted.added, accepted.changed, accepted.removed].map(Cell::from);
            let texts = texts.into_iter().map(|text| Cell::Text(text));
            rows.add(texts.chain(counts).chain([accepted.worst.into()]))?;
        }
        rows.filter(&COLUMNS)?;
    }
    if let Some(previous) = &run.previous {
        const COLUMNS: [(&str, u8); 5] = [
            ("id", 58),
            ("change", 12),
            ("what", 30),
            ("before", 24),
            ("after", 24),
        ];
        let mut rows = Rows::list(book.add_worksheet(), "Changes", &COLUMNS)?;
        let lists = [
            ("weakened", &previous.weakened),
            ("verdict", &previous.verdicts),
            ("moved", &previous.moved),
        ];
        let mut all = lists
            .iter()
            .flat_map(|(kind, list)| list.iter().map(move |c| (*kind, c)));
        for (kind, change) in all.by_ref().take(MOST_ROWS - 1) {
            let values = [&change.before, &change.after];
            let values = values.map(|text| text.parse().map_or(Cell::Text(text), Cell::Number));
            rows.add(
                [&change.id, kind, &change.what]
                    .map(Cell::Text)
                    .into_iter()
                    .chain(values),
            )?;
        }
        if let left @ 1.. = all.count() {
            rows.add([Cell::Text(&super::digest::left_out(left, "change"))])?;
        }
        rows.filter(&COLUMNS)?;
    }
    if !run.power.is_empty() {
        const COLUMNS: [(&str, u8); 4] = [
            ("spec", 22),
            ("result", 22),
            ("subject", 56),
            ("detail", 70),
        ];
        let mut rows = Rows::list(book.add_worksheet(), "Power", &COLUMNS)?;
        for found in &run.power {
            let mut add = |result, subject, detail| {
                rows.add([
                    Cell::Text(&found.spec),
                    Cell::Text(result),
                    Cell::Text(subject),
                    detail,
                ])
            };
            for missed in &found.missed {
                add("missed", &missed.mistake, Cell::Text(&missed.advice))?;
            }
            for caught in &found.caught {
                add("caught", &caught.mistake, Cell::Text(&caught.by))?;
            }
            for (output, bias) in &found.smallest_bias {
                add(
                    "smallest bias caught",
                    output,
                    bias.map_or(Cell::Text("none"), Cell::Number),
                )?;
            }
            for (result, subjects) in [
                ("without effect", &found.without_effect),
                ("never varied", &found.never_varied),
                ("never checked", &found.never_checked),
            ] {
                subjects
                    .iter()
                    .try_for_each(|subject| add(result, subject, Cell::Blank))?;
            }
        }
        rows.filter(&COLUMNS)?;
    }
    Ok(())
}
