//! Where a recorded result misstates what its replay finds.
//!
//! Both are compared as JSON, so that a field that a result gains is compared with no further code.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::Value as Json;

use super::diff::{change, pairs};
use crate::run::{Change, Check, Kind, Run};
use crate::value::Allowance;

/// tieout's own sentences and commands, which any release may word differently.
const WORDING: [&str; 5] = ["message", "help", "repeat", "place", "caption"];

/// The fields that hold further fields, rather than the user's names.
const NESTED: [&str; 7] = [
    "tables",
    "properties",
    "claims",
    "findings",
    "accepted",
    "detail",
    "chart",
];

/// The fields that every revision of the rules fills alike, whichever pricer answers.
#[rustfmt::skip]
const STABLE: &[&str] = &[
    // Of a check.
    "verdict", "kind", "file", "line", "model", "inputs", "expected", "actual", "tolerance",
    "target", "unit", "cell", "detail", "finding", "counterexample",
    // Of a spec, its tables and its properties.
    "name", "title", "source", "drift", "tables", "at", "says", "origin", "setup", "data_file",
    "units", "given", "columns", "rows", "unchecked", "properties", "claims", "text", "sigmas",
    "max_se", "over", "where", "cases",
    // Of its findings and acceptances.
    "findings", "reason", "checks", "when", "owner", "expires", "up_to", "pricer", "accepted",
    "date", "by", "added", "changed", "removed", "worst",
    // What a spec states for a committee.
    "validation", "reading", "severity", "blame", "action", "due",
];

/// The fields whose numbers come from prices, and so may move as far as the spec's `drift`.
const PRICED: [&str; 5] = ["actual", "gap", "counterexample", "moved", "series"];

/// What rounding may do to any other number.
const ROUNDING: Allowance = Allowance {
    abs: 0.0,
    rel: 1e-12,
};

/// What may differ between a run and a true replay of it.
#[derive(Clone, Copy)]
pub(super) struct Circumstances {
    /// The pack was made under another revision of the rules.
    pub(super) other_rules: bool,
    /// The verifier chose a pricer.
    pub(super) other_pricer: bool,
}

impl Circumstances {
    /// How far a price may be from its record, under a spec's `drift`.
    pub(super) fn allowance(self, drift: Allowance) -> Allowance {
        // Another build of a pricer leaves other noise where a value is zero.
        let noise = if self.other_pricer { 1e-12 } else { 0.0 };
        Allowance {
            abs: drift.abs.max(noise),
            ..drift
        }
    }
}

/// One difference for each check or spec that has any, from the record to the replay.
#[derive(Default)]
pub(super) struct Mismatches {
    pub(super) checks: Vec<Change>,
    pub(super) specs: Vec<Change>,
    /// Differences in checks that keep their verdicts, which a rule corrected since may explain.
    pub(super) explained: Vec<Change>,
}

impl Mismatches {
    pub(super) fn between(recorded: &Run, replayed: &Run, circumstances: Circumstances) -> Self {
        let mut found = Self::default();
        let comparison = |spec: &str| {
            let index = replayed.specs.binary_search_by(|it| (*it.name).cmp(spec));
            let drift = index.map(|index| replayed.specs[index].drift);
            let drift = circumstances.allowance(drift.unwrap_or_default());
            Comparison {
                circumstances,
                drift,
                skipped: &[],
            }
        };
        for (id, was, now) in
            pairs(&recorded.checks, &replayed.checks).chain(pairs(&recorded.shown, &replayed.shown))
        {
            let (id, was, now) = (&*id, was.as_ref(), now.as_ref());
            let verdicts = [was, now].map(|check| check.map(|check| check.verdict));
            let Some((was, now)) = was.zip(now).filter(|_| verdicts[0] == verdicts[1]) else {
                (found.checks).push(change(id, "verdict", verdicts[0], verdicts[1]));
                continue;
            };
            if was == now {
                continue;
            }
            let all = comparison(now.spec());
            let Some(any) = all.of_checks(was, now) else {
                continue;
            };
            let skipped = corrected_fields(now).filter(|_| circumstances.other_rules);
            match (Comparison {
                skipped: skipped.unwrap_or_default(),
                ..all
            })
            .of_checks(was, now)
            {
                Some(difference) => found.checks.push(difference),
                None => found.explained.push(any),
            }
        }
        let names = |run: &Run| {
            let specs = run.specs.iter().map(|spec| &spec.name);
            serde_json::json!({"specs": Vec::from_iter(specs), "with": Vec::from_iter(run.with.keys())})
        };
        let lists = first_mismatch("", &names(recorded), &names(replayed), ROUNDING);
        found.specs.extend(lists);
        for (was, now) in recorded.specs.iter().zip(&replayed.specs) {
            let difference = comparison(&now.name).of_fields("", &json(was), &json(now));
            let id = now.name.clone();
            (found.specs).extend(difference.map(|it| Change { id, ..it }));
        }
        found
    }
}

/// The fields of `check` that revision 1 of the rules may fill otherwise than its forerunner did.
fn corrected_fields(check: &Check) -> Option<&'static [&'static str]> {
    let is_from_workbook = [".xlsx", ".xlsm"]
        .iter()
        .any(|it| check.file.to_ascii_lowercase().ends_with(it));
    match check.kind {
        // Number formats were misread.
        Kind::Cell if is_from_workbook => Some(&["expected", "target", "tolerance"]),
        // A zero took its tolerance from another column.
        Kind::Cell if check.target == Some(0.0) => Some(&["tolerance"]),
        // Guards took the claim's tolerance, and a refusal hid violations, so other samples failed.
        Kind::Property if check.detail.is_some() => Some(&["inputs", "counterexample"]),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Comparison {
    circumstances: Circumstances,
    drift: Allowance,
    skipped: &'static [&'static str],
}

impl Comparison {
    fn of_checks(&self, was: &Check, now: &Check) -> Option<Change> {
        // The reason for which a part is untested is the spec's own text.
        let reason = || {
            let is_edited = now.kind == Kind::Untested && was.message() != now.message();
            is_edited.then(|| change("", "reason", Some(was.message()), Some(now.message())))
        };
        let mut difference = self.of_fields("", &json(was), &json(now)).or_else(reason)?;
        if difference.what == "actual" {
            "value".clone_into(&mut difference.what);
        }
        Some(Change {
            id: now.id.clone(),
            ..difference
        })
    }

    fn of_fields(&self, path: &str, was: &Json, now: &Json) -> Option<Change> {
        let Circumstances {
            other_rules,
            other_pricer,
        } = self.circumstances;
        if was.is_array() || now.is_array() {
            return in_parts(path, was, now, &|path, was, now| {
                self.of_fields(path, was, now)
            });
        }
        keys(was, now).into_iter().find_map(|key| {
            let (path, was, now) = (joined(path, key), &was[key], &now[key]);
            let is_comparable = STABLE.contains(&key) || !(other_rules || other_pricer);
            if !is_comparable || WORDING.contains(&key) || self.skipped.contains(&key) {
                return None;
            } else if NESTED.contains(&key) {
                return self.of_fields(&path, was, now);
            }
            // A tolerance may hold a standard error, and an input may be made of an output.
            let may_drift = PRICED.contains(&key)
                || (other_rules || other_pricer) && key == "tolerance"
                || other_pricer && key == "inputs";
            in_values(
                &path,
                was,
                now,
                if may_drift { self.drift } else { ROUNDING },
            )
        })
    }
}

/// The first place, below `path`, where two values differ by more than `allowance`.
pub(super) fn first_mismatch<T: Serialize>(
    path: &str,
    was: &T,
    now: &T,
    allowance: Allowance,
) -> Option<Change> {
    in_values(path, &json(was), &json(now), allowance)
}

fn in_values(path: &str, was: &Json, now: &Json, allowance: Allowance) -> Option<Change> {
    match was.as_f64().zip(now.as_f64()) {
        Some((was, now)) if allowance.allows(was, now) => None,
        _ => in_parts(path, was, now, &|path, was, now| {
            in_values(path, was, now, allowance)
        }),
    }
}

/// The first difference that `compare` finds in the entries of two maps or two lists of one
/// length. Any other two values differ unless they are equal.
fn in_parts(
    path: &str,
    was: &Json,
    now: &Json,
    compare: &dyn Fn(&str, &Json, &Json) -> Option<Change>,
) -> Option<Change> {
    let shown = |json: &Json| match json {
        Json::Null => None,
        Json::String(text) => Some(text.clone()),
        Json::Array(list) => Some(format!("a list of {}", list.len())),
        other => Some(other.to_string()),
    };
    match (was, now) {
        _ if was == now => None,
        (Json::Object(_), Json::Object(_)) => (keys(was, now).into_iter())
            .find_map(|key| compare(&joined(path, key), &was[key], &now[key])),
        (Json::Array(was), Json::Array(now)) if was.len() == now.len() => {
            (0..was.len()).find_map(|at| compare(&format!("{path}[{at}]"), &was[at], &now[at]))
        }
        _ => Some(change("", path, shown(was), shown(now))),
    }
}

fn keys<'a>(was: &'a Json, now: &'a Json) -> BTreeSet<&'a str> {
    let maps = [was, now].into_iter().filter_map(Json::as_object);
    maps.flat_map(|map| map.keys().map(String::as_str))
        .collect()
}

fn joined(path: &str, key: &str) -> String {
    let dot = if path.is_empty() { "" } else { "." };
    format!("{path}{dot}{key}")
}

fn json(value: &impl Serialize) -> Json {
    serde_json::to_value(value).expect("results have text keys")
}
