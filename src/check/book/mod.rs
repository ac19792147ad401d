//! Checks a book: its claims row by row, its totals, and what only all rows together can show.

mod claim;
mod totals;

use std::collections::BTreeSet;

pub(crate) use claim::compared;
pub(super) use claim::{RowClaim, keep_details_of_the_worst};
pub(super) use totals::columns_read;

use super::book_stats::{Patterns, RowStats};
use super::findings;
use super::job::{Job, Outcome};
use crate::run::{Check, Kind, Verdict};
use crate::spec::{Claim, Table, Use};
use crate::value::id;

/// Adds the checks that wait for the last row.
pub(super) fn finish(job: &Job, table: &Table, outcome: &mut Outcome) {
    totals::check(job, table, outcome);
    for (subject, stats) in std::mem::take(&mut outcome.book.claims) {
        let subject = &table.subjects[subject as usize];
        if let (Use::Holds(claim), true) = (&subject.usage, stats.judged == table.case_count()) {
            outcome
                .checks
                .extend(vacuous(job, &subject.name, claim, stats));
        }
    }
    let Patterns { met, needed } = &outcome.book.patterns;
    let stale: BTreeSet<usize> = met.difference(needed).map(|(_, index)| *index).collect();
    for finding in (stale.into_iter().filter(|_| !outcome.partial)).map(|it| &job.spec.findings[it])
    {
        let id = id::join(&[&job.id(), "@finding", &finding.name]);
        let file = job.spec.source.file.clone();
        let mut check = Check::new(id, Kind::Total, file, Some(finding.span.line));
        findings::conclude_stale(&mut check, finding);
        check.detail.get_or_insert_default().place = Some(job.spec.source.place(finding.span));
        outcome.checks.push(check);
    }
}

/// The failure of a claim that every row passes, or is excused from, without being tested.
fn vacuous(job: &Job, name: &str, claim: &Claim, stats: RowStats) -> Option<Check> {
    let (problem, remedy) = match stats {
        RowStats { outside: 0, .. } => (
            "a limitation covers every row",
            "narrow its `when`; a claim that is false throughout is an erratum",
        ),
        RowStats {
            is_tested: false, ..
        } => (
            "no row gets past the guard to an output that exists and is not an empty list",
            "add a row that does, or list the claim under `untested`",
        ),
        _ => return None,
    };
    let (id, file) = (id::join(&[&job.id(), "@rows", name]), &job.spec.source.file);
    let mut check = Check::new(id, Kind::Total, file.clone(), Some(claim.span.line));
    check.expected = Some(claim.text.as_str().into());
    let detail = check.conclude(Verdict::Fail, problem);
    detail.place = Some(job.spec.source.place(claim.span));
    detail.help = Some(remedy.to_owned());
    Some(check)
}
