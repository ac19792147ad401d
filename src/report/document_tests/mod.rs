//! The HTML report and the workbook, on runs that have every part, hostile text or many rows.

mod html;
mod xlsx;

use serde_json::json;

use crate::run::{Check, Kind, Run, Verdict};

const HOSTILE: &str =
    "=1+1 </style></svg><script>alert('x')</script> \" ]]> \0\x1b[31m \u{202e} &lt;";

/// A run with every optional part, and with `text` wherever a spec or a pricer supplies some.
fn full_run(text: &str) -> Run {
    let name = text.replace('/', "|");
    let id = |rest: &str| format!("{name}/{rest}");
    let change = json!([{"id": text, "what": text, "before": text, "after": text}]);
    let pricer = json!({"name": text, "version": text, "command": text, "files": {text: text}});
    let detail = json!({
        "message": text, "finding": text, "repeat": [text], "help": text,
        "counterexample": [{"at": {text: text}, "outputs": {"put": text}}],
        "moved": [{"key": text, "was": text, "now": text}],
    });
    let check = |id: String, kind: &str, verdict: &str| {
        json!({
            "id": id, "kind": kind, "verdict": verdict, "file": text, "line": 3, "model": text,
            "expected": text, "actual": text, "cell": [0, 0], "detail": detail,
        })
    };
    let spec = json!({
        "name": name, "file": text, "title": text, "source": text,
        "validation": {
            "id": text, "owner": text, "tier": text, "use": text, "next_review": "2025-01-30",
            "sections": [[text, "Some words."], ["Opinion", "Fit."]],
        },
        "tables": [{
            "name": "t", "at": text, "says": text, "model": text, "tolerance": text,
            "setup": {format!("inputs.{text}"): text}, "units": {text: text}, "given": [text],
            "columns": [{"across": text, "output": text}], "rows": [[text]],
            "across": [[[text, text]]], "reading": text,
        }],
        "properties": [{
            "name": name, "at": text, "says": text, "model": text, "where": text,
            "claims": [{"text": text}], "over": {text: {"choices": [text]}},
            "chart": {"x": text, "y": text, "caption": text, "series": [
                {"name": text, "strokes": [[[0, 1], [1, 2]]]},
                {"name": text, "failing": true, "strokes": [[[0.5, 0]]]},
            ]},
        }],
        "findings": [{
            "name": text, "kind": "waiver", "reason": text, "line": 9, "checks": {text: text},
            "when": text, "owner": text, "expires": "2025-02-10", "up_to": text, "pricer": text,
            "title": text, "action": text, "severity": "high", "due": "2025-01-30",
        }],
        "accepted": [{
            "date": "2025-01-02", "by": text, "reason": text, "pricer": text,
            "added": 1, "changed": 2, "removed": 0, "worst": 1e-4,
        }],
    });
    settled(json!({
        "pricer": pricer, "with": {text: pricer}, "only": [text], "specs": [spec],
        "faults": [{"message": text, "notes": [text]}], "warnings": [{"message": text}],
        "provenance": {"commit": text, "dirty": true},
        "previous": {"manifest": text, "moved": change, "verdicts": change, "weakened": change},
        "power": [{
            "spec": text, "caught": [{"mistake": text, "by": text}],
            "missed": [{"mistake": text, "advice": text}], "without_effect": [text],
            "smallest_bias": {text: 0.001}, "never_varied": [text], "never_checked": [text],
        }],
        "checks": [
            check(id("t/x=1/put"), "cell", "fail"),
            check(id(&name), "property", "waived"),
            check(id("t/@snapshot"), "snapshot", "fail"),
            check(id("u"), "untested", "untested"),
        ],
    }))
}

/// A run with these fields set.
fn settled(fields: serde_json::Value) -> Run {
    let empty = Run::new(
        crate::Identity::new("desk"),
        jiff::civil::date(2025, 1, 31),
        0,
    );
    let mut whole = serde_json::to_value(empty).unwrap();
    whole
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    let mut run: Run = serde_json::from_value(whole).unwrap();
    run.settle();
    run
}

/// One table from a data file. Row `n` has `spot=n`, prints 1.000 and uses `share(n)` of 0.001.
fn book(rows: u32, share: impl Fn(u32) -> f64) -> Run {
    let table = json!({
        "name": "book", "data_file": "book.csv", "given": ["spot"], "columns": [{"output": "put"}],
    });
    let mut run = settled(json!({"specs": [{"name": "put", "tables": [table]}]}));
    run.checks.extend((0..rows).map(|row| {
        let id = format!("put/book/spot={row}/put");
        let mut check = Check {
            expected: Some("1.000".into()),
            actual: Some((1.0 + share(row) * 0.001).into()),
            target: Some(1.0),
            tolerance: Some(0.001),
            cell: Some((row, 0)),
            ..Check::new(id, Kind::Cell, "book.csv".into(), Some(row + 2))
        };
        if share(row) > 1.0 {
            check.conclude(Verdict::Fail, "out of tolerance");
        }
        check
    }));
    run.settle();
    run
}
