//! The workbook: a summary, every check, the findings and the books, with numbers as numbers.
//!
//! Users' text is only ever written as a string, so no cell is a formula or a link.

mod books;
mod checks;
mod inventory;
mod registers;
mod rows;

use std::io::{self, Write};

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError,
};

use super::digest::{faults, remark};
use super::summary::{Coverage, Standing, Summary, grouped};
use crate::run::{Class, Run, Verdict};
use crate::value::Validation;
use books::write_books;
use checks::{chosen, write_checks};
use inventory::write_inventory;
use registers::{write_annexes, write_findings};
use rows::{Cell, MOST_ROWS, Rows, alarm, heading};

/// From this many checks on, their sheet goes through a temporary file to spare memory.
const SPOOLED_FROM: usize = 20_000;

/// Writes the workbook, with at most so many checks. The same run gives the same bytes.
pub(crate) fn write(run: &Run, most_checks: usize, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&workbook(run, most_checks.min(MOST_ROWS)).map_err(io::Error::other)?)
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
    if run.specs.iter().any(|spec| spec.validation.is_some()) {
        write_inventory(book.add_worksheet(), run, &summary)?;
    }
    write_books(&mut book, run, most_checks.min(MOST_ROWS))?;
    book.save_to_buffer()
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
        .set_column_range_width(1, 17, 12)?;
    let mut rows = Rows { sheet, next: 0 };
    let bold = Format::new().set_bold();
    let verdict = if matches!(summary.standing, Standing::Grave | Standing::Red) {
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
        Cell::Styled(&summary.headline, &verdict),
    ])?;
    rows.add([Cell::Blank, Cell::Text(&summary.account)])?;
    for spec in &run.specs {
        if let Some((_, opinion)) = spec.validation.as_ref().and_then(Validation::opinion) {
            let label = format!("Opinion on {}", spec.name);
            rows.add([Cell::Styled(&label, &bold), Cell::Text(opinion.trim())])?;
        }
    }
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
        "book rows",
        "book totals",
        "on a reading",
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
            .map(|verdict| spec.counts.get(Class::Verdict(verdict)))
            .into_iter();
        let counts = counts.chain([printed, ours, properties, drift, unchecked, weak]);
        let counts = counts.chain([spec.rows, spec.totals, spec.counts.get(Class::Reading)]);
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
