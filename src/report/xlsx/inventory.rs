//! The sheet of models, one line each, for a model inventory to take in.

use rust_xlsxwriter::{Worksheet, XlsxError};

use super::rows::{Cell, Rows, date_style};
use crate::report::summary::{Finding, Summary};
use crate::run::{Class, Run, Verdict};
use crate::value::{Severity, Validation};

pub(super) fn write_inventory(
    sheet: &mut Worksheet,
    run: &Run,
    summary: &Summary,
) -> Result<(), XlsxError> {
    #[rustfmt::skip]
    const COLUMNS: [(&str, u8); 17] = [
        ("id", 12), ("spec", 22), ("title", 36), ("owner", 22), ("tier", 8), ("use", 48),
        ("verdict", 10), ("checked on", 13), ("next review", 14), ("checks failing", 16),
        ("on a reading", 14), ("untested", 11), ("high findings", 15), ("medium findings", 18),
        ("low findings", 14), ("unrated findings", 18), ("overdue actions", 17),
    ];
    let mut rows = Rows::list(sheet, "Inventory", &COLUMNS)?;
    let (date, unstated) = (date_style(), Validation::default());
    for spec in &run.specs {
        let entry = spec.validation.as_ref().unwrap_or(&unstated);
        let checks = run.checks.below(&spec.name);
        let counts = checks.breakdown(|_| true);
        let [failed, unanswered, untested] = [Verdict::Fail, Verdict::Error, Verdict::Untested]
            .map(|it| counts.get(Class::Verdict(it)));
        let verdict = match () {
            () if unanswered > 0 || run.incomplete || !run.faults.is_empty() => Verdict::Error,
            () if failed > 0 => Verdict::Fail,
            () if untested == checks.len() => Verdict::Untested,
            () => Verdict::Pass,
        };
        let part = if run.only.is_empty() {
            ""
        } else {
            " (filtered)"
        };
        let findings = |wanted: &dyn Fn(&Finding) -> bool| {
            let own = summary.findings.iter().filter(|it| it.spec == spec.name);
            Cell::from(own.filter(|it| wanted(it)).count())
        };
        let rated = |severity| findings(&|it| it.outline.tracking.severity == severity);
        rows.add([
            entry.id.as_deref().into(),
            Cell::Text(&spec.name),
            Cell::Text(&spec.title),
            entry.owner.as_deref().into(),
            entry.tier.as_deref().into(),
            entry.purpose.as_deref().into(),
            Cell::Text(&format!("{verdict}{part}")),
            Cell::Date(Some(run.as_of), &date),
            Cell::Date(entry.next_review, &date),
            (failed + unanswered).into(),
            counts.get(Class::Reading).into(),
            untested.into(),
            rated(Some(Severity::High)),
            rated(Some(Severity::Medium)),
            rated(Some(Severity::Low)),
            rated(None),
            findings(&|it| it.is_overdue),
        ])?;
    }
    rows.filter(&COLUMNS)
}
