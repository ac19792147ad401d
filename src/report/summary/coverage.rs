//! How much was tested, spec by spec.

use serde::Serialize;

use crate::run::{Breakdown, Kind, Part, Run, SpecOutline, Verdict};
use crate::value::Origin;

/// What one spec's checks cover, or all specs'.
#[derive(Serialize)]
pub(in crate::report) struct Coverage<'a> {
    pub(in crate::report) name: &'a str,
    /// Empty for a snapshot whose spec is gone.
    pub(in crate::report) title: &'a str,
    /// The cells that the source prints.
    pub(in crate::report) printed: usize,
    /// The cells of tables marked `origin: ours`.
    pub(in crate::report) ours: usize,
    /// The claims at the rows of books, and about their totals.
    pub(in crate::report) rows: usize,
    pub(in crate::report) totals: usize,
    pub(in crate::report) properties: usize,
    pub(in crate::report) drift: usize,
    /// The cells that are null, blank or a dash.
    pub(in crate::report) unchecked: usize,
    pub(in crate::report) weak: usize,
    pub(in crate::report) counts: Breakdown,
}

impl<'a> Coverage<'a> {
    pub(super) fn by_spec(run: &'a Run) -> Vec<Self> {
        let of_spec = |(name, checks): (&'a str, Part)| {
            let outline = run.specs.iter().find(|spec| spec.name == name);
            Self::of(run, name, outline, &checks)
        };
        let mut all: Vec<Self> = run.checks.by_spec().into_iter().map(of_spec).collect();
        all.sort_by_key(|coverage| coverage.name);
        all
    }

    fn of(run: &Run, name: &'a str, outline: Option<&'a SpecOutline>, checks: &Part) -> Self {
        let made = |checks: &Part, kind: Kind| {
            checks.count(|check| check.kind == kind && check.verdict != Verdict::Untested)
        };
        let tables = outline.map_or(&[][..], |spec| &spec.tables);
        let ours = (tables.iter())
            .filter(|table| table.origin == Origin::Ours)
            .map(|table| {
                made(
                    &run.checks.below(&format!("{name}/{}", table.name)),
                    Kind::Cell,
                )
            })
            .sum();
        Self {
            name,
            title: outline.map_or("", |spec| &spec.title),
            printed: made(checks, Kind::Cell).saturating_sub(ours),
            ours,
            rows: made(checks, Kind::Row),
            totals: made(checks, Kind::Total),
            properties: made(checks, Kind::Property),
            drift: made(checks, Kind::Snapshot),
            unchecked: tables.iter().map(|table| table.unchecked).sum(),
            weak: checks.count(|check| check.weak),
            counts: checks.breakdown(|_| true),
        }
    }

    pub(super) fn total(run: &Run, specs: &[Self]) -> Self {
        let sum = |part: fn(&Self) -> usize| specs.iter().map(part).sum();
        Self {
            name: "Total",
            title: "",
            printed: sum(|spec| spec.printed),
            ours: sum(|spec| spec.ours),
            rows: sum(|spec| spec.rows),
            totals: sum(|spec| spec.totals),
            properties: sum(|spec| spec.properties),
            drift: sum(|spec| spec.drift),
            unchecked: sum(|spec| spec.unchecked),
            weak: sum(|spec| spec.weak),
            counts: run.breakdown(),
        }
    }
}
