//! The sheet of checks.

use rust_xlsxwriter::{Format, Worksheet, XlsxError};

use super::rows::{Cell, Rows, alarm};
use crate::report::digest::stated_at;
use crate::report::summary::{Figures, Typed, finding_of, most_telling, share};
use crate::run::{Check, Kind, Run};
use crate::value::{Origin, Value};

/// The most decimals that a number format may have.
const MOST_DECIMALS: usize = 30;

/// Every check if they fit; else all but the passes that use least of their tolerance.
pub(super) fn chosen(run: &Run, most: usize) -> Vec<&Check> {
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

pub(super) fn write_checks(
    sheet: &mut Worksheet,
    run: &Run,
    checks: &[&Check],
) -> Result<(), XlsxError> {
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
            let place = stated_at(check);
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
