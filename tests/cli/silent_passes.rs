//! Input that must never pass in silence, each with its exact message.

use crate::specs::{TABLE, property, table};
use crate::support::{Outcome, Project};

fn check(body: &str) -> Outcome {
    Project::with_spec(body).check(&[])
}

fn check_with(body: &str, outputs: &str) -> Outcome {
    let project = Project::with_spec(body);
    project.check(&["--pricer", project.pricer(outputs)])
}

/// Each spec is refused with exit 2 and the message stored under its name.
fn refused(cases: &[(&str, String)]) {
    for (name, body) in cases {
        check(body).exits(2).snapshot(&format!("refused-{name}"));
    }
}

#[test]
fn a_run_that_checks_nothing_is_refused() {
    let project = Project::new();
    project.check(&[]).exits(2).snapshot("refused-no-folder");
    project
        .write("specs/notes.txt", "")
        .check(&[])
        .exits(2)
        .snapshot("refused-no-specs");
    project
        .write("specs/put.yaml", "")
        .check(&[])
        .exits(2)
        .snapshot("refused-empty-file");
    project
        .spec(TABLE)
        .check(&["--only", "t"])
        .exits(2)
        .snapshot("refused-only-matches-nothing");
    refused(&[
        ("no-checks", "untested: {all: No data.}".into()),
        ("no-rows", table("", "[]")),
        ("only-null-cells", table("", "[[99, null], [98, '-']]")),
        ("zero-cases", property("cases: 0\nholds: put >= 0")),
        ("no-claim", property("says: The put is positive.")),
        ("empty-claim", property("holds: []")),
    ]);
}

#[test]
fn no_key_or_name_is_ignored() {
    refused(&[
        ("unknown-key", table("tolerence: {abs: 1}", "[[99, 1.688]]")),
        (
            "unknown-tolerance-key",
            table("tolerance: {abss: 1}", "[[99, 1.688]]"),
        ),
        (
            "tolerance-for-no-output",
            table("tolerance: {putt: {abs: 1}}", "[[99, 1.688]]"),
        ),
        (
            "unit-for-no-column",
            table("unit: {vol: '%'}", "[[99, 1.688]]"),
        ),
        (
            "repeated-key",
            format!("inputs: {{vol: 0.03, vol: 0.3}}{TABLE}"),
        ),
        (
            "undeclared-input",
            format!("inputs: {{strikes: 100}}{TABLE}"),
        ),
        ("undeclared-given", TABLE.replace("[spot]", "[price]")),
        ("unknown-output", TABLE.replace("[put]", "[pot]")),
        ("unknown-model", table("model: blak", "[[99, 1.688]]")),
        (
            "unknown-range-key",
            property("holds: put >= 0").replace("to: 120", "to: 120, steps: 3"),
        ),
        ("second-document", format!("{TABLE}---\nformat: 1\n")),
        (
            "let-hides-output",
            property("let: {put: '1'}\nholds: put >= call"),
        ),
        (
            "circular-let",
            property("let: {a: b + put, b: a}\nholds: a >= 0"),
        ),
        ("text-for-number", format!("inputs: {{vol: 3 pct}}{TABLE}")),
        (
            "split-expression",
            property("let: {floor: max(put, 0)}\nholds: floor >= 0"),
        ),
        ("no-space-after-colon", format!("inputs: {{vol:3%}}{TABLE}")),
        ("shape-without-input", property("decreasing: put")),
        ("bad-expression", property("holds: put = call")),
    ]);
    let project = Project::new();
    project
        .write("specs/put.yaml", "format: 2\n")
        .check(&[])
        .exits(2)
        .snapshot("refused-later-format");
}

#[test]
fn duplicate_ids_are_refused() {
    let project = Project::with_spec(TABLE);
    project.write("specs/old/put.yaml", project.read("specs/put.yaml"));
    project
        .check(&[])
        .exits(2)
        .snapshot("refused-duplicate-spec");
    refused(&[
        ("duplicate-row", table("", "[[3%, 93.2], [0.03, 93.2]]")),
        (
            "duplicate-name",
            format!("{TABLE}untested: {{t: No data.}}"),
        ),
    ]);
}

#[test]
fn a_bare_zero_is_held_to_its_columns_digit() {
    check(&table("", "[[99, 1.688], [120, 0]]")).exits(0);
    check(&table("", "[[99, 1.688], [103, 0]]"))
        .exits(1)
        .snapshot("failed-bare-zero");
}

#[test]
fn a_tolerance_as_large_as_the_value_is_counted_as_weak() {
    check_with(&table("", "[[99, 0.001]]"), "{'put': 0}")
        .exits(0)
        .snapshot("passed-weak");
}

#[test]
fn a_meaningless_tolerance_or_range_is_refused() {
    refused(&[
        (
            "negative-tolerance",
            table("tolerance: {abs: -0.01}", "[[99, 1.688]]"),
        ),
        (
            "infinite-tolerance",
            table("tolerance: {rel: .inf}", "[[99, 1.688]]"),
        ),
        (
            "relative-at-zero",
            table("tolerance: {rel: 1e-6}", "[[150, 0]]"),
        ),
        (
            "reversed-range",
            property("holds: put >= 0").replace("from: 80", "from: 180"),
        ),
    ]);
}

#[test]
fn a_simulated_cell_needs_a_sound_standard_error() {
    let body = table("tolerance: {sigmas: 3}", "[[99, 1.688]]");
    check_with(&body, "{'put': put, 'put_se': 0.01}").exits(0);
    check_with(&body, "{'put': put}")
        .exits(1)
        .snapshot("failed-se-missing");
    check_with(&body, "{'put': put, 'put_se': -0.01}")
        .exits(1)
        .snapshot("failed-se-negative");
    check_with(&body, "{'put': put, 'put_se': 0.2}")
        .exits(1)
        .snapshot("failed-se-large");
}

#[test]
fn nan_and_heavy_discarding_fail_a_property() {
    let holed = "{'put': math.nan if spot > 103.7 else put}";
    check_with(&property("where: put > 0\nholds: put >= 0"), holed)
        .exits(1)
        .snapshot("failed-nan-in-where");
    let only_in_where = "{'put': put, 'call': math.nan if spot > 103.7 else call}";
    check_with(
        &property("where: call >= 0\nholds: put >= 0"),
        only_in_where,
    )
    .exits(1)
    .says("`call` is NaN");
    check_with(&property("holds: not put < -1"), holed)
        .exits(1)
        .snapshot("failed-nan-under-not");
    check(&property("where: spot > 119\nholds: put >= 0"))
        .exits(1)
        .snapshot("failed-discarded");
}

#[test]
fn a_constant_pricer_shows_no_slope_and_no_witness() {
    check_with(&property("decreasing: {put: spot}"), "{'put': 1}")
        .exits(1)
        .snapshot("failed-flat");
    check_with(&property("somewhere: put > 0"), "{'put': 0}")
        .exits(1)
        .snapshot("failed-no-witness");
}

#[test]
fn a_claim_that_cannot_fail_is_refused() {
    refused(&[
        ("holds-without-outputs", property("holds: spot > 0")),
        ("tautology", property("holds: put ~= put")),
        (
            "identical-variant",
            property("variants: {same: {inputs: {strike: 100}}}\nholds: same.put ~= put"),
        ),
        (
            "unused-variant",
            property("variants: {high: {inputs: {strike: 110}}}\nholds: put >= 0"),
        ),
        ("axis-not-varied", property("increasing: {put: vol}")),
    ]);
}

#[test]
fn a_claim_whose_outputs_cancel_is_refused() {
    refused(&[("outputs-cancel", property("holds: put - put ~= 0"))]);
    for keys in [
        "holds: put + call ~= call + put",
        "holds: put + put ~= 2 * put",
        "holds: put / put ~= 1",
        "holds: 0 * put <= spot",
        "holds: abs(put - put) < 1e-6",
        "holds: put > 5 or put >= put",
        "holds: not put != put",
        "let: {same: put}\nsomewhere: same + spot > put",
        "increasing: {put + spot - put: spot}",
    ] {
        check(&property(keys)).exits(2).says("its outputs cancel");
    }
    for claim in [
        "put + put >= put",
        "put + call - call >= 0",
        "put * put >= 0",
    ] {
        check(&property(&format!("holds: {claim}"))).exits(0);
    }
}

#[test]
fn a_param_that_is_varied_and_never_read_is_refused() {
    let column = |keys: &str| table(keys, "[[99, 1.688]]").replace("[spot]", "[level]");
    refused(&[("unused-param", column("params: [level]"))]);
    for keys in [
        "sweep: {p: [1, 2]}\nholds: max(put) >= 0",
        "variants: {v: {inputs: {p: 2, strike: 110}}}\nholds: v.put >= put",
        "converges: {of: put, as: p, through: [1, 2, 4], order: 1}",
    ] {
        let body = property(&format!("params: {{p: 1}}\n{keys}"));
        check(&body).exits(2).says("`p` is never used");
    }
    let only_in_an_idle_let = property("params: [p]\nlet: {q: 2 * p}\nholds: put >= 0");
    check(&only_in_an_idle_let.replace("over: {", "over: {p: [1, 2], "))
        .exits(2)
        .says("`p` is never used");
    check(&column("params: [level]\n    inputs: {spot: =level}")).exits(0);
}

#[test]
fn a_number_a_condition_and_a_list_do_not_stand_for_each_other() {
    refused(&[
        ("number-as-claim", property("holds: put")),
        ("max-without-sweep", property("holds: max(put) >= 0")),
    ]);
    for (keys, refusal) in [
        ("somewhere: put + 1", "a number stands where a condition"),
        (
            "holds: put >= 0 and call",
            "a number stands where a condition",
        ),
        (
            "where: spot\nholds: put >= 0",
            "a number stands where a condition",
        ),
        ("holds: put[0] >= 0", "a number stands where a list"),
        (
            "increasing: {put > 0: spot}",
            "a condition stands where a number",
        ),
        (
            "increasing: {'[put, call]': spot}",
            "a list stands where a number",
        ),
        ("holds: not put", "a number stands where a condition"),
    ] {
        check(&property(keys)).exits(2).says(refusal);
    }
    let declared = "models: {black: {outputs: [sound, both]}}\n".to_owned()
        + &property("holds: sound and max(both) >= 0");
    check_with(&declared, "{'sound': True, 'both': [put, call]}").exits(0);
}

#[test]
fn a_negation_that_yaml_would_drop_is_refused() {
    refused(&[("tag", property("holds: ! (put >= 0)"))]);
    check(&property("where: !exists(put)\nholds: put >= 0"))
        .exits(2)
        .says("as a tag");
}

#[test]
fn a_finding_of_zero_for_none_is_held_to_zero() {
    let body =
        table("", "[[99, none]]") + "findings: {F: {kind: unexplained, reason: r, checks: {t: 0}}}";
    check_with(&body, "{'put': 0}").exits(0);
    check_with(&body, "{'put': 0.9}").exits(1);
}

#[test]
fn a_finding_is_stale_only_if_it_is_wrong_about_the_whole_spec() {
    let finding = |id: &str| {
        format!("findings:\n  F1: {{kind: erratum, reason: Transposed., checks: {{{id}: 2.348}}}}")
    };
    let misprinted = TABLE.replace("2.348", "2.438");
    let project = Project::with_spec(&(misprinted.clone() + &finding("t/spot=98/put")));
    project
        .check(&["--only", "put/t/spot=99"])
        .exits(0)
        .snapshot("passed-finding-outside-only");
    check(&(TABLE.to_owned() + &finding("t/spot=98/put")))
        .exits(1)
        .snapshot("failed-finding-passes");
    check(&(TABLE.to_owned() + &finding("t/spot=97/put")))
        .exits(1)
        .snapshot("failed-finding-unmatched");
    refused(&[
        (
            "finding-without-reason",
            misprinted.clone() + &finding("t").replace("Transposed.", "''"),
        ),
        (
            "finding-without-value",
            misprinted + &finding("t").replace("{t: 2.348}", "[t]"),
        ),
    ]);
}

#[test]
fn a_waiver_ends_and_a_limitation_leaves_something() {
    let waived = |terms: &str| {
        let finding = format!(
            "findings:\n  W1: {{kind: waiver, reason: Old grid., owner: Pricing, checks: [t], {terms}}}"
        );
        check(&(table("", "[[99, 1.700]]") + &finding))
    };
    waived("expires: 2026-01-31, up_to: 0.02")
        .exits(0)
        .snapshot("passed-waived");
    waived("expires: 2026-01-30, up_to: 0.02")
        .exits(1)
        .snapshot("failed-waiver-expired");
    waived("expires: 2026-06-30, up_to: 0.01")
        .exits(1)
        .snapshot("failed-waiver-exceeded");
    waived("up_to: 0.02")
        .exits(2)
        .snapshot("refused-waiver-without-expiry");
    let finding =
        "findings:\n  L1: {kind: limitation, reason: Everywhere., checks: [p], when: spot > 0}";
    check(&(property("increasing: {put: spot}") + finding))
        .exits(1)
        .snapshot("failed-limitation-everywhere");
}

#[test]
fn drift_inside_the_printed_rounding_fails_and_leaves_the_snapshot() {
    let project = Project::with_spec(TABLE);
    project
        .accept(&["--pricer", project.pricer("{'put': round(put, 9)}")])
        .exits(0);
    let before = project.read("snapshots/put.json");
    project
        .check(&["--pricer", project.pricer("{'put': round(put + 1e-6, 9)}")])
        .exits(1)
        .snapshot("failed-drift");
    assert_eq!(project.read("snapshots/put.json"), before);
}

#[test]
fn a_deleted_row_or_spec_is_named() {
    let project = Project::with_spec(TABLE);
    project
        .check(&["--locked"])
        .exits(1)
        .snapshot("failed-locked-without-snapshot");
    project.accept(&[]).exits(0);
    project.edit("specs/put.yaml", "      - [98, 2.348]\n", "");
    project.check(&[]).exits(1).snapshot("failed-row-deleted");
    std::fs::rename(
        project.path("specs/put.yaml"),
        project.path("specs/new.yaml"),
    )
    .unwrap();
    project.check(&[]).exits(1).snapshot("failed-spec-deleted");
}

#[test]
fn what_would_hold_for_any_pricer_is_refused() {
    let finding = |keys: &str| {
        property("holds: put >= strike - spot")
            + &format!("findings: {{F: {{checks: [p], reason: r, {keys}}}}}")
    };
    let twins =
        "variants: {a: {inputs: {vol: 0.2}}, b: {inputs: {vol: 20%}}}\nholds: a.put ~= b.put";
    refused(&[
        (
            "when-on-outputs",
            finding("kind: limitation, when: put < strike - spot"),
        ),
        (
            "up-to-in-percent",
            finding("kind: waiver, owner: o, expires: 2030-01-01, up_to: 5%"),
        ),
        (
            "max-se-in-percent",
            table("tolerance: {sigmas: 3, max_se: 5%}", "[[99, 1.688]]"),
        ),
        ("twin-variants", property(twins)),
        (
            "where-is-the-claim",
            property("where: put >= 0\nholds: put >= 0"),
        ),
        (
            "pricer-never-asked",
            table("let: {x: 2 * spot}", "[[99, 198]]").replace("[put]", "[x]"),
        ),
    ]);
    check_with(&finding("kind: erratum"), "{'put': 'none'}").exits(1);
    check(&property("somewhere: spot > 100 or put < -1")).exits(1);
    check_with(&property("somewhere: put != 0"), "{'put': 1e-15}").exits(1);
    check_with(TABLE, "{'put': '1.688'}")
        .exits(1)
        .says("it must send a JSON number");
}

#[test]
fn drift_is_seen_from_any_folder() {
    let project = Project::with_spec(&format!("inputs: {{rate: 4%}}{TABLE}"));
    project.accept(&[]).exits(0);
    project.edit("specs/put.yaml", "4%", "4.001%");
    project
        .shell("cd specs && tieout check put.yaml")
        .exits(1)
        .says("drift: put/t");
    project
        .shell("mkdir other && cd other && tieout check ../specs")
        .exits(1)
        .says("drift: put/t");
}
