//! The sheet of checks.

use std::collections::BTreeSet;

use rust_xlsxwriter::{Format, Worksheet, XlsxError};

use super::rows::{Cell, Rows, alarm};
use crate::report::digest::stated_at;
use crate::report::summary::{Figures, Typed, finding_of, most_telling, share};
use crate::run::{Check, Entry, Kind, Run};
use crate::value::{Origin, Value};

/// The most decimals that a number format may have.
const MOST_DECIMALS: usize = 30;
/// Stands for any other number of decimals.
const GENERAL: usize = MOST_DECIMALS + 1;

/// Every check if they fit; else all but the passes that use least of their tolerance.
pub(super) fn chosen(run: &Run, most: usize) -> Vec<Entry<'_>> {
    let all = run.checks.all();
    if all.len() <= most {
        return all.entries().collect();
    }
    let mut ranked: Vec<_> = all.iter().map(|it| most_telling(&it)).zip(0..).collect();
    let last = *ranked.select_nth_unstable(most).1;
    ranked.retain(|rank| *rank < last);
    let kept: BTreeSet<u32> = ranked.into_iter().map(|(_, index)| index).collect();
    let entries = all.entries().zip(0..);
    (entries.filter(|(_, index)| kept.contains(index)))
        .map(|(entry, _)| entry)
        .collect()
}

pub(super) fn write_checks(
    sheet: &mut Worksheet,
    run: &Run,
    checks: &[Entry],
) -> Result<(), XlsxError> {
    #[rustfmt::skip]
    const COLUMNS: [(&str, u8); 18] = [
        ("id", 58), ("verdict", 13), ("expected", 15), ("computed", 15), ("difference", 13),
        ("tolerance", 12), ("tolerance used", 16), ("unit", 8), ("finding", 10), ("recorded", 12),
        ("weak", 8), ("kind", 10), ("origin", 9), ("spec", 20), ("section", 24), ("stated at", 30),
        ("message", 80), ("reading", 60),
    ];
    let mut rows = Rows::list(sheet, "Checks", &COLUMNS)?;
    let (alarm, styles) = (alarm(), styles());
    // A number takes its column's style, and naming a style costs more than writing a number.
    let first_cell = checks.iter().find(|it| it.shape().kind == Kind::Cell);
    let first_cell = first_cell.map(|entry| entry.get());
    let usual = first_cell.map_or([GENERAL; 2], |cell| {
        decimals(typed(cell).as_ref(), &Figures::of(cell))
    });
    let percent = Format::new().set_num_format("0%");
    (rows.sheet.set_column_format(2, &styles[usual[0]])?)
        .set_column_range_format(3, 4, &styles[usual[1]])?
        .set_column_format(6, &percent)?;
    for section in checks.chunk_by(|a, b| a.shape().id == b.shape().id) {
        let (spec, name) = (section[0].shape().spec(), section[0].shape().section());
        let outline = run.specs.iter().find(|outline| outline.name == spec);
        let table = outline.and_then(|spec| spec.tables.iter().find(|table| table.name == name));
        let origin = table.map(|table| match table.origin {
            Origin::Source => "source",
            Origin::Ours => "ours",
        });
        for entry in section {
            let check = &entry.unpack();
            let is_cell = check.kind == Kind::Cell;
            let (text, typed, figures) =
                (check.expected.as_deref(), typed(check), Figures::of(check));
            let own = decimals(typed.as_ref(), &figures);
            let [printed, fine] = [0, 1].map(|index| {
                let style = (own[index] != usual[index]).then(|| &styles[own[index]]);
                move |number| style.map_or(Cell::Number(number), |it| Cell::Formatted(number, it))
            });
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
                typed.map_or(text.into(), |typed| printed(typed.number)),
                figures.computed.map_or(other.as_deref().into(), fine),
                figures.gap.map_or(Cell::Blank, fine),
                figures.tolerance.into(),
                share(check).into(),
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
                check.reading.as_deref().into(),
            ])?;
        }
    }
    rows.filter(&COLUMNS)
}

fn typed(check: &Check) -> Option<Typed<'_>> {
    let text = check.expected.as_deref();
    Typed::read(text.filter(|_| check.kind == Kind::Cell)?)
}

/// How many decimals the source prints, and how many the tolerance needs.
fn decimals(typed: Option<&Typed>, figures: &Figures) -> [usize; 2] {
    match typed.filter(|typed| !typed.scientific) {
        Some(typed) => [typed.decimals, typed.decimals_within(figures.tolerance)]
            .map(|decimals| (decimals.max(0) as usize).min(GENERAL)),
        None => [GENERAL; 2],
    }
}

/// The style for each number of [`decimals`].
fn styles() -> Vec<Format> {
    let code = |decimals| match decimals {
        0 => "0".to_owned(),
        GENERAL => "General".to_owned(),
        _ => format!("0.{}", "0".repeat(decimals)),
    };
    let style = |decimals| Format::new().set_num_format(code(decimals));
    (0..=GENERAL).map(style).collect()
}
