use super::*;
use Verdict::{Error, Fail, Pass};

fn of(typed: &str, keys: &str, actual: f64) -> Verdict {
    verdict(&cell(typed, keys), &curve(move |_| actual))
}

#[test]
fn each_tolerance_ends_where_it_says() {
    for (typed, keys, target, allowed) in [
        ("1.406", "", 1.406, 0.001),
        ("1.500", "", 1.5, 0.001),
        ("1.5", "", 1.5, 0.1),
        ("-250", "", -250.0, 1.0),
        ("12.01%", "", 0.1201, 0.0001),
        ("12.01", "unit: {y: '%'}", 0.1201, 0.0001),
        ("12.01%", "unit: {y: '%'}", 0.1201, 0.0001),
        ("3.5", "unit: {y: 250}", 875.0, 25.0),
        ("1.5", "tolerance: {decimals: 2}", 1.5, 0.01),
        ("1.555", "tolerance: {decimals: 2}", 1.555, 0.001),
        ("2", "tolerance: {abs: 0.03}", 2.0, 0.03),
        ("2", "unit: {y: bp}, tolerance: {abs: 0.03}", 0.0002, 3e-6),
        ("-20", "tolerance: {rel: 1%}", -20.0, 0.2),
        ("20", "tolerance: {abs: 0.5, rel: 1%}", 20.0, 0.5),
        ("200", "tolerance: {abs: 0.5, rel: 1%}", 200.0, 2.0),
        ("2", "tolerance: {abs: 9, y: {abs: 0.03}}", 2.0, 0.03),
        ("2.00", "tolerance: {abs: 9, y: printed}", 2.0, 0.01),
        ("0", "", 0.0, 1e-9),
        ("0.00", "", 0.0, 0.01),
        ("0e-6", "", 0.0, 1e-6),
        ("1.50E+00", "", 1.5, 0.01),
    ] {
        for side in [1.0, -1.0] {
            assert_eq!(
                of(typed, keys, target + side * allowed),
                Pass,
                "{typed} {keys}"
            );
            assert_eq!(
                of(typed, keys, target + side * allowed * 1.000_001),
                Fail,
                "{typed} {keys}"
            );
        }
    }
}

#[test]
fn a_tolerance_of_zero_is_exact() {
    assert_eq!(of("0.3", "tolerance: {abs: 0}", 0.3), Pass);
    assert_eq!(of("0.3", "tolerance: {abs: 0}", 0.1 + 0.2), Fail);
}

#[test]
fn the_nearest_tolerance_wins() {
    let table = |own: &str, row: &str| {
        format!("tolerance: {{abs: 1}}\ntables: {{t: {{expect: [y], {own} rows: [{row}]}}}}")
    };
    let pricer = curve(|_| 2.5);
    assert_eq!(verdict(&table("", "[2.00]"), &pricer), Pass);
    assert_eq!(
        verdict(&table("tolerance: printed,", "[2.00]"), &pricer),
        Fail
    );
    assert_eq!(
        verdict(&table("", "{row: [2.00], tolerance: {abs: 0.1}}"), &pricer),
        Fail
    );
}

#[test]
fn a_bare_zero_takes_the_finest_digit_near_it() {
    let pricer = outputs(|_| Outputs::new().with("y", 0.0).with("z", 0.0));
    for (keys, id, digit) in [
        (
            "given: [x], expect: [y, z], rows: [[1, 0, 0.12345], [2, 1.406, 1], [3, 1.4, 1]]",
            "s/t/x=1/y",
            0.001,
        ),
        (
            "given: [x], expect: [y], rows: [[1, 0.00E+00], [2, 1.41E-07]]",
            "s/t/x=1/y",
            1e-9,
        ),
        (
            "across: {x: [1, 2, 3]}, expect: [y], rows: [[0, 1.4, 1.41]]",
            "s/t/x=1/y",
            0.01,
        ),
        (
            "expect: [y, z], unit: {y: bp, z: '%'}, rows: [[0, 1.5]]",
            "s/t/y",
            1e-7,
        ),
    ] {
        let run = run(&format!("tables: {{t: {{{keys}}}}}"), &pricer);
        approx::assert_relative_eq!(
            run.find(id).unwrap().tolerance.unwrap(),
            digit,
            max_relative = 1e-12
        );
    }
}

#[test]
fn a_tolerance_over_a_tenth_of_the_value_is_weak() {
    let weak = |typed: &str, actual: f64| only(&cell(typed, ""), &curve(move |_| actual)).weak;
    assert!(weak("0.001", 0.0) && weak("-0.009", -0.009));
    assert!(!weak("0.010", 0.01) && !weak("-0.010", -0.01) && !weak("0.000", 0.0));
}

#[test]
fn only_a_finite_number_meets_a_number() {
    let body = cell("1", "tolerance: {abs: 1e300}");
    for value in [
        f64::NAN.into(),
        f64::INFINITY.into(),
        Value::None,
        "1".into(),
        true.into(),
        vec![1.0].into(),
    ] {
        assert_eq!(
            verdict(&body, &curve(|_| Value::clone(&value))),
            Fail,
            "{value}"
        );
    }
}

#[test]
fn only_none_meets_none() {
    let body = cell("x", "cells: {x: none}");
    assert_eq!(verdict(&body, &curve(|_| Value::None)), Pass);
    assert_eq!(verdict(&body, &curve(|_| 0.0)), Fail);
    assert_eq!(verdict(&body, &curve(|_| f64::NAN)), Fail);
}

#[test]
fn a_refusal_a_missing_output_and_a_short_answer_are_errors() {
    struct Mute;
    impl Pricer for Mute {
        fn identity(&self) -> Identity {
            Identity::new("mute")
        }
        fn describe(&self, _: &str) -> Option<Signature> {
            None
        }
        fn price(&self, _: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
            Ok(Vec::new())
        }
    }
    for body in [cell("none", ""), property("holds: y > 0")] {
        assert_eq!(
            verdict(&body, &Toy(|_: &Request| Err(Refusal::new("no")))),
            Error
        );
        assert_eq!(verdict(&body, &outputs(|_| Outputs::new())), Error);
        assert_eq!(verdict(&body, &Mute), Error);
    }
}

#[test]
fn every_layout_puts_each_cell_under_its_own_inputs() {
    let pricer = Toy(|request: &Request| {
        let n = request.inputs().number("n").unwrap();
        Ok(Outputs::new()
            .with("y", 10.0 * x(request) + n)
            .with("z", vec![-1.0, -n]))
    });
    let body = "tolerance: {abs: 0}
tables:
  grid: {given: [x], across: {n: [1, 2]}, expect: [y, 'z[1]'], rows: [[3, 31, -1, 32, -2], [4, 41, null, '-', -2]]}
  product: {across: {x: [1, 2], n: [5, 6]}, expect: [y], rows: [[15, 16, 25, 26]]}
  listed: {across: [{x: 1, n: 5}, {n: 6, x: 2}], expect: [y], rows: [[15, 26]]}
  sideways: {given: [output], across: {x: [50, 20%]}, unit: {x: '%'}, rows: [[y, 6, 3], ['z[0]', -1, -1]]}
  derived:
    params: [half]
    inputs: {x: =2 * half}
    let: {gap: next.y - y}
    variants: {next: {inputs: {x: =y}}}
    given: [half]
    expect: [gap]
    rows: [[=1/2, 100]]
";
    let run = run(body, &pricer);
    assert_eq!(
        (run.counts().get(Pass), run.checks().len()),
        (17, 17),
        "{run}"
    );
    for id in [
        "s/grid/n=2,x=4/z[1]",
        "s/sideways/x=0.5/y",
        "s/derived/half=0.5/gap",
    ] {
        assert!(run.find(id).is_some(), "{id}");
    }
    assert_eq!(run.specs[0].tables[0].unchecked, 2);
}

#[test]
fn no_row_is_lost_between_batches() {
    let rows: Vec<String> = (0..9000).map(|x| format!("[{x}, {x}.0]")).collect();
    let body = format!(
        "tables: {{t: {{given: [x], expect: [y], rows: [{}]}}}}",
        rows.join(",\n ")
    );
    let run = run(&body, &curve(|x| if x == 8192.0 { 0.0 } else { x }));
    assert_eq!((run.counts().get(Pass), run.counts().get(Fail)), (8999, 1));
}

#[test]
fn a_filter_checks_what_it_selects_and_no_more() {
    let desk = Desk::new(
        "tables: {t: {given: [x], expect: [y], rows: [[1, 1.0], [2, 9.0]]}}\nproperties: {p: {holds: y < 0}}",
    );
    let pricer = curve(|x| x);
    let only = |glob| {
        desk.try_check(Checker::new(&pricer).only(glob))
            .map(|run| (run.verdict(), run.checks().len()))
    };
    assert_eq!(only("s/t/x=1"), Ok((Pass, 1)));
    assert_eq!(only("s/t"), Ok((Fail, 2)));
    assert_eq!(only("s/p"), Ok((Fail, 1)));
    assert!(
        desk.try_check(Checker::new(&pricer).only("s/t/x=1").only("s/t/x=3"))
            .is_err()
    );
}

#[test]
fn an_output_that_a_formula_passes_over_must_still_be_sound() {
    let body = "tables: {t: {let: {a: 'if(x > 5, y, 1)'}, expect: [a], rows: [[1]]}}";
    assert_eq!(verdict(body, &curve(|_| 7.0)), Pass);
    assert_eq!(verdict(body, &curve(|_| f64::NAN)), Fail);
    assert_eq!(verdict(body, &outputs(|_| Outputs::new())), Error);
    let unpriced = "tables: {t: {variants: {next: {inputs: {x: =y}}},
      let: {a: 'if(exists(y), next.y, 1)'}, expect: [a], rows: [[1]]}}";
    assert_eq!(verdict(unpriced, &curve(|_| Value::None)), Pass);
}

#[test]
fn a_tables_variant_must_differ_from_the_base_case_in_some_row() {
    let of = |rows: &str| {
        let desk = Desk::new(&format!(
            "tables: {{t: {{variants: {{one: {{inputs: {{x: 1}}}}}}, let: {{gap: one.y - y}},
              given: [x], expect: [gap], rows: [{rows}]}}}}"
        ));
        let run = desk.try_check(Checker::new(&curve(|x| x)));
        run.ok().map(|run| run.verdict())
    };
    assert_eq!((of("[1, 0]"), of("[1, 0], [2, -1]")), (None, Some(Pass)));
}

#[test]
fn a_tolerance_that_could_mean_nothing_is_refused() {
    let is_read = |body: String| {
        let run = Desk::new(&body).try_check(Checker::new(&curve(|_| 1.0)));
        run.is_ok()
    };
    let with = |typed, tolerance| is_read(cell(typed, &format!("tolerance: {tolerance}")));
    for tolerance in [
        "{rel: 1}",
        "{abs: -1}",
        "{abs: .inf}",
        "{sigmas: 0}",
        "{sigmas: 31}",
        "{decimals: 31}",
        "{abs: 1, max_se: 1}",
        "{sigmas: 3, max_se: 5%}",
        "{z: {abs: 1}}",
        "{y: {ads: 1}}",
        "{ads: 1}",
        "exact",
    ] {
        assert!(!with("1", tolerance), "{tolerance}");
    }
    assert!(with("1", "{rel: 99%}") && with("1", "{sigmas: 30}") && with("1", "{decimals: -30}"));
    assert!(!with("0", "{rel: 1%}") && !is_read(cell("1", "") + "drift: {rel: 5}"));
    for tolerance in [
        "{rel: 1%, abs: 1}",
        "{rel: 1%, decimals: 1}",
        "{rel: 1%, sigmas: 1}",
    ] {
        assert!(with("0", tolerance), "{tolerance}");
    }
}

#[test]
fn a_run_must_ask_the_pricer_something() {
    let desk = Desk::new("tables: {t: {let: {a: 2 * x}, expect: [a, y], rows: [[2, 1]]}}");
    let pricer = curve(|x| x);
    let is_run = |glob| desk.try_check(Checker::new(&pricer).only(glob)).is_ok();
    assert!(is_run("s/t") && !is_run("s/t/a"));
}
