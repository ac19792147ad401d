use super::*;
use Verdict::{Erratum, Error, Fail, Limitation, Pass, Unexplained, Waived};

const WAIVER: &str = "kind: waiver, owner: desk, up_to: 0.5";

#[test]
fn a_recorded_value_is_checked_in_place_of_the_printed_one() {
    for (kind, excused) in [("erratum", Erratum), ("unexplained", Unexplained)] {
        let body = cell("0.462", "") + &finding(&format!("kind: {kind}, checks: {{t/y: 0.426}}"));
        let of = |y: f64| verdict(&body, &curve(move |_| y));
        assert_eq!(
            [of(0.4265), of(0.428), of(0.462), of(f64::NAN)],
            [excused, Fail, Fail, Fail]
        );
    }
}

#[test]
fn a_recorded_value_is_in_the_cells_unit_and_gets_no_more_room() {
    let body = cell("40.69%", "") + &finding("kind: erratum, checks: {t/y: 38}");
    assert_eq!(verdict(&body, &curve(|_| 0.380_05)), Erratum);
    assert_eq!(verdict(&body, &curve(|_| 0.3805)), Fail);
}

#[test]
fn ids_in_findings_are_made_canonical() {
    let table = "tables: {t: {given: [x, n], expect: [y], rows: [[3%, 2, 9.0]]}}\n";
    for id in ["t/x=3%,n=2.0/y", "s/t/n=2,x=0.03/y", "t/*/y", "t"] {
        let body = table.to_owned() + &finding(&format!("kind: erratum, checks: {{'{id}': 1.0}}"));
        assert_eq!(verdict(&body, &curve(|_| 1.0)), Erratum, "{id}");
    }
}

#[test]
fn a_finding_that_matches_nothing_fails_even_under_a_filter() {
    let body = "tables: {t: {given: [x], expect: [y], rows: [[1, 1.0], [2, 9.0]]}}\n".to_owned();
    let pricer = curve(|x| x);
    let filtered = |id: &str| {
        let desk =
            Desk::new(&(body.clone() + &finding(&format!("kind: erratum, checks: {{{id}: 2.0}}"))));
        desk.check(Checker::new(&pricer).only("s/t/x=1")).verdict()
    };
    assert_eq!((filtered("t/x=2/y"), filtered("t/x=3/y")), (Pass, Fail));
}

#[test]
fn a_waiver_holds_within_its_bound_and_term() {
    for (section, id) in [(cell("1.00", ""), "t"), (property("holds: y ~= 1"), "p")] {
        let of = |expires: &str, y: Value| {
            let body = section.clone()
                + &finding(&format!("{WAIVER}, expires: {expires}, checks: [{id}]"));
            verdict(
                &body,
                &curve(move |x| if x < 1.0 { 1.1.into() } else { y.clone() }),
            )
        };
        assert_eq!(of("2026-01-31", 1.5.into()), Waived);
        assert_eq!(of("2026-01-31", 0.5.into()), Waived);
        assert_eq!(of("2026-01-30", 1.5.into()), Fail);
        for beyond in [1.51.into(), 0.49.into(), f64::NAN.into(), Value::None] {
            assert_eq!(of("2027-01-01", beyond), Fail, "{id}");
        }
    }
}

#[test]
fn a_waiver_bounds_every_part_of_a_claim_and_excuses_no_flat_line() {
    let of = |keys: &str| {
        let body =
            property(keys) + &finding(&format!("{WAIVER}, expires: 2027-01-01, checks: [p]"));
        verdict(&body, &curve(|_| 1.0))
    };
    assert_eq!(of("holds: y <= 0.9 and y <= 0.6"), Waived);
    assert_eq!(of("holds: y > 1"), Waived);
    assert_eq!(of("holds: y == 1.4"), Waived);
    assert_eq!(of("holds: y <= 0.9 or x > 20"), Waived);
    assert_eq!(of("holds: 'if(x < 20, y <= 0.9, y <= 0)'"), Waived);
    for keys in [
        "holds: y <= 0.9 and y <= 0",
        "holds: y <= 0 and y <= 0.9",
        "holds: y < 0.4",
        "holds: x > 20 or (y <= 0.9 and y <= 0)",
        "holds: y <= 0 or n > 1.1",
        "holds: 'if(x > 20, y <= 0.9, y <= 0.9 and y <= 0)'",
        "holds: not y > 0.9",
        "holds: y != 1",
        "increasing: {y: x}",
        "holds: y <= 2",
    ] {
        assert_eq!(of(keys), Fail, "{keys}");
    }
}

#[test]
fn a_false_claim_must_still_be_false() {
    let body = property("increasing: {y: x}") + &finding("kind: erratum, checks: [p]");
    assert_eq!(verdict(&body, &curve(|x| -x)), Erratum);
    assert_eq!(verdict(&body, &curve(|x| x)), Fail);
    assert_eq!(
        verdict(&body, &curve(|x| if x == 10.0 { f64::NAN } else { -x })),
        Fail
    );
    assert_eq!(
        verdict(&body, &Toy(|_: &Request| Err(Refusal::new("no")))),
        Error
    );
}

#[test]
fn a_limitation_holds_outside_and_fails_inside() {
    let of = |when: &str, y: fn(f64) -> f64| {
        let keys = format!("kind: limitation, checks: [p], when: {when}");
        verdict(
            &(property("increasing: {y: x}") + &finding(&keys)),
            &curve(y),
        )
    };
    let hump = |x: f64| 7.0 - (x - 7.0).abs();
    assert_eq!(of("x > 7", hump), Limitation);
    assert_eq!(of("x > 9", hump), Fail);
    assert_eq!(of("x > 7", |x| x), Fail);
    assert_eq!(of("x >= 0", hump), Fail);
    assert_eq!(of("sqrt(x - 7) > 0", hump), Fail);
    // Outside the limitation it must really rise.
    assert_eq!(of("x > 7", |x| if x > 7.0 { 11.0 - x } else { 0.0 }), Fail);
    assert_eq!(of("x < 3", |x| (x - 3.0).abs()), Limitation);
}

#[test]
fn a_limitation_that_spares_only_a_corner_covers_the_whole_domain() {
    let body = property("holds: y <= 0") + &finding("kind: limitation, checks: [p], when: x > 0");
    assert_eq!(verdict(&body, &curve(|x| x)), Fail);
}

#[test]
fn a_finding_for_one_pricer_covers_no_other() {
    let findings = |pricer: &str| {
        format!(
            "findings:
  general: {{kind: erratum, reason: r, checks: {{t/y: 2.0}}}}
  own: {{kind: unexplained, reason: r, checks: {{t/y: 3.0}}, pricer: {pricer}}}"
        )
    };
    let of = |pricer, y: f64| verdict(&(cell("1.0", "") + &findings(pricer)), &curve(move |_| y));
    assert_eq!([of("toy", 3.0), of("toy", 2.0)], [Unexplained, Fail]);
    assert_eq!([of("rival", 3.0), of("rival", 2.0)], [Fail, Erratum]);
}

#[test]
fn a_finding_for_a_variants_pricer_covers_only_what_reads_it() {
    let variant = "variants: {other: {pricer: rival}}";
    let waiver = |id: &str| {
        finding(&format!(
            "{WAIVER}, expires: 2027-01-01, pricer: rival, checks: [{id}]"
        ))
    };
    let (pricer, rival) = (curve(|_| 1.2), curve(|x| 1.2 + 0.0 * x));
    let of = |body: String| {
        let run = Desk::new(&body).check(Checker::new(&pricer).with("rival", &rival));
        Vec::from_iter(run.checks().iter().map(Check::verdict))
    };
    let table =
        format!("tables: {{t: {{{variant}, expect: [other.y, y], rows: [[1.00, 1.00]]}}}}\n");
    assert_eq!(of(table + &waiver("t")), [Waived, Fail]);
    let claim = property(&format!("{variant}, holds: other.y ~= 1"));
    assert_eq!(of(claim + &waiver("p")), [Waived]);
}

#[test]
fn a_waiver_bounds_the_shortfall_of_an_order_or_a_margin() {
    let of = |keys: &str, y: fn(f64, f64) -> f64| {
        let waiver = finding(&format!("{WAIVER}, expires: 2027-01-01, checks: [p]"));
        verdict(&(property(keys) + &waiver), &refined(y))
    };
    assert_eq!(of(SECOND_ORDER, |_, n| libm::pow(n, -1.26)), Waived);
    assert_eq!(of(SECOND_ORDER, |_, n| libm::pow(n, -1.24)), Fail);
    let margin = "holds: y > 0, tolerance: {abs: 0.7}";
    assert_eq!(of(margin, |_, _| 0.21), Waived);
    assert_eq!(of(margin, |_, _| 0.19), Fail);
}

#[test]
fn a_limitation_must_spare_something_that_the_guard_lets_through() {
    let of = |when: &str| {
        let limitation = finding(&format!("kind: limitation, checks: [p], when: {when}"));
        let body = property("holds: x < 5 or y <= 8") + &limitation;
        verdict(&body, &curve(|x| x))
    };
    assert_eq!([of("x > 8"), of("x >= 5")], [Limitation, Fail]);
}

#[test]
fn a_finding_excuses_none_only_where_the_claim_tests_for_it() {
    let of = |claim: &str| {
        let body = property(claim) + &finding("kind: erratum, checks: [p]");
        verdict(&body, &curve(|_| Value::None))
    };
    assert_eq!(of("holds: exists(y) and y > 0"), Erratum);
    assert_eq!(
        [of("holds: y > 0"), of("holds: x < 0 and y > 0")],
        [Fail; 2]
    );
}
