//! The sheets of findings, acceptances, changes and power.

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::rows::{Cell, MOST_ROWS, Rows, date_style};
use crate::report::digest::left_out;
use crate::report::summary::Summary;
use crate::run::Run;

pub(super) fn write_findings(sheet: &mut Worksheet, summary: &Summary) -> Result<(), XlsxError> {
    #[rustfmt::skip]
    const COLUMNS: [(&str, u8); 20] = [
        ("spec", 22), ("finding", 10), ("kind", 13), ("reason", 80), ("checks as recorded", 20),
        ("checks failing", 16), ("owner", 26), ("expires", 12), ("days left", 11), ("up to", 9),
        ("when", 26), ("pricer", 12), ("applies to", 80), ("title", 60), ("severity", 11),
        ("action", 50), ("due", 12), ("overdue", 11), ("blame", 12), ("largest gap", 14),
    ];
    let top = Format::new().set_align(FormatAlign::Top);
    sheet.set_column_range_format(0, COLUMNS.len() as u16 - 1, &top)?;
    let mut rows = Rows::list(sheet, "Findings", &COLUMNS)?;
    let prose = top.set_text_wrap();
    let date = date_style();
    for finding in summary.findings.iter().take(MOST_ROWS) {
        let outline = finding.outline;
        let ids = outline.checks.iter().map(|(id, value)| match value {
            Some(value) => format!("{id}: {value}"),
            None => id.clone(),
        });
        let tracking = &outline.tracking;
        let blame = finding.blame.map(|blame| blame.to_string());
        let up_to = outline.up_to.as_deref();
        rows.add([
            Cell::Text(finding.spec),
            Cell::Text(&outline.name),
            Cell::Text(&outline.kind.to_string()),
            Cell::Styled(&outline.reason, &prose),
            finding.covered.into(),
            finding.failing.into(),
            outline.tracking.owner.as_deref().into(),
            Cell::Date(outline.expires, &date),
            finding.days_left.map(|days| days as f64).into(),
            (up_to.and_then(|text| text.parse().ok())).map_or(up_to.into(), Cell::Number),
            outline.when.as_deref().into(),
            outline.pricer.as_deref().into(),
            Cell::Text(&ids.collect::<Vec<_>>().join("; ")),
            Cell::Styled(&finding.title(), &prose),
            tracking.severity.map(|it| it.to_string()).as_deref().into(),
            tracking.action.as_deref().into(),
            Cell::Date(tracking.due, &date),
            finding.is_overdue.then_some("overdue").into(),
            blame.as_deref().into(),
            finding.size.as_ref().map(|size| size.gap).into(),
        ])?;
    }
    rows.filter(&COLUMNS)
}

/// The sheets that a run has only sometimes: acceptances, changes and power.
pub(super) fn write_annexes(book: &mut Workbook, run: &Run) -> Result<(), XlsxError> {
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
            rows.add([Cell::Text(&left_out(left, "change"))])?;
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
