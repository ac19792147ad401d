//! Weakening through the command line.

use super::changes::Weakened;
use crate::run::Run;

pub(super) fn compare(before: &Run, after: &Run, is_failure_gone: bool, found: &mut Weakened) {
    // What such a run never judged cannot be compared.
    for (run, which) in [(before, "the earlier one"), (after, "the later one")] {
        if run.incomplete {
            found.add("run", "incomplete run", "", which);
        }
    }
    let keeps_all = !before.only.is_empty() && before.only.iter().all(|it| after.only.contains(it));
    if !after.only.is_empty() && !keeps_all {
        let (was, now) = (before.only.join(", "), after.only.join(", "));
        found.add("--only", "new filter", was, now);
    }
    if before.locked && !after.locked {
        found.add("--locked", "missing snapshots no longer fail", "", "");
    }
    let findings = after.specs.iter().flat_map(|spec| &spec.findings);
    let mut expiries = findings.filter_map(|finding| finding.expires);
    if expiries.any(|day| (after.as_of..before.as_of).contains(&day)) {
        let what = "earlier date, which revives a waiver";
        found.add("--as-of", what, before.as_of, after.as_of);
    }
    if before.seed != after.seed && is_failure_gone {
        let what = "another seed, and a failure is gone";
        found.add("--seed", what, before.seed, after.seed);
    }
}
