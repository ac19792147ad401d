//! What the checks of two runs show, gathered in one ordered walk.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::changes::Weakened;
use crate::run::{Check, Checks, Kind, Verdict};
use crate::value::Value;
use crate::value::text::significant;

/// A tolerance that is worked out in another way may differ by this share.
const ROUNDING: f64 = 1e-12;

/// Every id of two runs, in order, with its check in each.
pub(in crate::evidence) fn pairs<'a>(
    before: &'a Checks,
    after: &'a Checks,
) -> impl Iterator<Item = (String, Option<Check>, Option<Check>)> {
    let [mut before, mut after] = [before, after].map(|it| it.all().iter().peekable());
    std::iter::from_fn(move || {
        let order = match (before.peek(), after.peek()) {
            (Some(was), Some(now)) => was.id.cmp(&now.id),
            (Some(_), None) => Ordering::Less,
            (None, _) => Ordering::Greater,
        };
        let was = before.next_if(|_| order.is_le());
        let now = after.next_if(|_| order.is_ge());
        Some((was.as_ref().or(now.as_ref())?.id.clone(), was, now))
    })
}

/// Values are compared as text if they are unequal, since NaN equals nothing.
pub(super) fn has_moved(was: &Check, now: &Check) -> bool {
    let text = |check: &Check| check.actual.as_ref().map(Value::to_string);
    was.actual != now.actual && text(was) != text(now)
}

/// What became of the checks of one table, property or `untested` entry.
#[derive(Default)]
pub(super) struct SectionChecks {
    /// Set before the walk: the section is gone, so its checks are not listed one by one.
    pub(super) is_dropped: bool,
    /// Set before the walk: the table allows for noise by the same rules as before, so a tolerance
    /// moves with the pricer's standard error.
    pub(super) has_same_noise: bool,
    /// How many checks the earlier run and the later one have here.
    pub(super) counts: [usize; 2],
    /// The reason that each run gives, if this is an `untested` entry there.
    pub(super) untested: [Option<String>; 2],
    pub(super) weakened: Weakened,
    /// The inputs that some cell is no longer priced with.
    pub(super) unsent: BTreeSet<String>,
    /// Whether some cell's two tolerances could not be compared.
    pub(super) has_unknown_tolerance: bool,
    pub(super) gone: FailuresGone,
}

/// Which failures of the earlier run the later one lacks.
#[derive(Clone, Copy, Default)]
pub(super) struct FailuresGone {
    /// Any but drift.
    pub(super) any: bool,
    /// One whose value is not known to have moved.
    pub(super) unmoved: bool,
    pub(super) drift: bool,
}

impl SectionChecks {
    pub(super) fn add(&mut self, was: Option<&Check>, now: Option<&Check>) {
        for (side, check) in [was, now].into_iter().enumerate() {
            self.counts[side] += usize::from(check.is_some());
            if let Some(entry) = check.filter(|check| check.kind == Kind::Untested) {
                self.untested[side] = Some(entry.message().to_owned());
            }
        }
        let Some(was) = was.filter(|was| was.kind != Kind::Untested && !self.is_dropped) else {
            return;
        };
        if was.verdict.is_red() && !now.is_some_and(|now| now.verdict.is_red()) {
            self.gone.drift |= was.kind == Kind::Snapshot;
            self.gone.any |= was.kind != Kind::Snapshot;
            self.gone.unmoved |=
                was.kind != Kind::Snapshot && !now.is_some_and(|now| has_moved(was, now));
        }
        let (id, found) = (&*was.id, &mut self.weakened);
        match (was.kind, now.map(|now| (was.verdict, now.verdict, now))) {
            (Kind::Snapshot, Some((Verdict::Fail, Verdict::Untested, now))) => {
                found.add(id, "drift no longer compared", was.message(), now.message());
            }
            // A snapshot that lacks a new row is untested, and still compares the old ones.
            (Kind::Snapshot, _) | (_, Some((Verdict::Untested, ..))) => {}
            (Kind::Cell, None) => found.add(id, "dropped cell", expected(was), ""),
            (_, None) => found.add(id, "dropped check", was.verdict, ""),
            (_, Some((_, Verdict::Untested, now))) => {
                found.add(id, "no longer tested", "", now.message());
            }
            (_, Some((Verdict::Erratum, Verdict::Pass, now))) if was.expected == now.expected => {
                found.add(id, "passes without its erratum", was.message(), "");
            }
            (Kind::Cell, Some((.., now))) => self.compare_cells(was, now),
            _ => {}
        }
    }

    fn compare_cells(&mut self, old: &Check, new: &Check) {
        if let (Some(old), Some(new)) = (&old.inputs, &new.inputs) {
            let names = old.iter().map(|(name, _)| name);
            let unsent = names.filter(|name| new.get(name).is_none());
            self.unsent.extend(unsent.map(str::to_owned));
        }
        let (id, found) = (&*old.id, &mut self.weakened);
        let targets = old.target.zip(new.target);
        let same_target = targets.is_some_and(|(old, new)| old == new);
        let is_retyped = (&old.expected, old.unit) != (&new.expected, new.unit);
        // Under a finding, the target is the value that the finding records.
        let has_finding = has_finding(old) || has_finding(new);
        if is_retyped && (!same_target || has_finding) {
            found.add(id, "changed expected value", expected(old), expected(new));
        } else if let Some((was, now)) = targets.filter(|_| !same_target && !has_finding) {
            found.add(id, "changed expected value", was, now);
        } else if let (true, Some(narrow), Some(wide)) = (same_target, old.tolerance, new.tolerance)
        {
            if wide > narrow * (1.0 + ROUNDING)
                && (is_retyped || !(self.has_same_noise && has_moved(old, new)))
            {
                let [narrow, wide] = [narrow, wide].map(|size| significant(size, 6));
                found.add(id, "wider tolerance", narrow, wide);
            }
        } else {
            self.has_unknown_tolerance |= old.tolerance.is_some() || old.verdict.is_red();
        }
    }
}

fn has_finding(cell: &Check) -> bool {
    (cell.detail.as_ref()).is_some_and(|detail| detail.finding.is_some())
}

fn expected(cell: &Check) -> String {
    let typed = cell.expected.as_deref().unwrap_or_default();
    match cell.unit.filter(|_| !typed.ends_with(['%', 'p'])) {
        Some(unit) => format!("{typed} in units of {unit}"),
        None => typed.to_owned(),
    }
}
