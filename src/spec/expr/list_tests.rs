//! Dates, lists, maps and statistics.

use super::*;
use crate::value::{Allowance, Shared, Value};

const NAMES: &str = r#"{
    "a": [1, 2, 2, 3.5, -4, 2, 7, 7, 0.25], "b": [1.5, 1.5, 4, 3.5, -9, 2, 7, 2, 2],
    "curve": {"days": [30, 365], "zero": [0.25, 0.5]},
    "flows": [{"on": "2027-01-31", "amount": 4}, {"on": "2028-01-31", "amount": 104}]
}"#;

fn value(text: &str) -> Result<Value, String> {
    let names: crate::value::Record = serde_json::from_str(NAMES).unwrap();
    evaluate(&parse(text)?, &|name| names.get(name).cloned())
}

fn assert_values(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = value(text).map(|it| it.to_string());
        assert_eq!(found.as_deref(), Ok(*expected), "{text}");
    }
}

fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let problem = value(text).expect_err(text);
        assert!(problem.contains(expected), "{text}: {problem}");
    }
}

/// Judges a claim on `y` = [1, 2, 3], each ± 0.01, to a tolerance of 0.1.
fn judge(text: &str, sigmas: f64) -> Result<Option<(String, Option<f64>)>, EvalError> {
    let y = Reading::new(&vec![1.0, 2.0, 3.0].into(), Some(&vec![0.01; 3].into()));
    let leaf = |_: &String| Ok(y.clone());
    let standard = Standard::everywhere(Some(Allowance { abs: 0.1, rel: 0.0 }), sigmas, sigmas);
    let evaluator = Evaluator::new(&leaf);
    let holds = evaluator.read(&parse(text).unwrap(), standard)?.truth()?;
    Ok((!holds).then(|| evaluator.last_comparison().unwrap().failure()))
}

#[test]
fn dates_have_arithmetic() {
    assert_values(&[
        ("2024-02-28 + 2", "2024-03-01"),
        ("1 + 2026-12-31 - 2", "2026-12-30"),
        ("2025-01-01-2024-01-01", "366"),
        (
            "[year(2026-06-30), month(2026-06-30), day(2026-06-30)]",
            "[2026, 6, 30]",
        ),
        ("weekday([2026-12-21, 2026-12-27])", "[1, 7]"),
        (
            "add_months(2024-01-31, [1, 13, -2])",
            "[2024-02-29, 2025-02-28, 2023-11-30]",
        ),
        ("end_of_month(2100-02-01)", "2100-02-28"),
        ("max(flows.on) > min(2028-01-30, 2029-01-01)", "true"),
        ("2026 - 06 - 30 + 1000-10-10", "2970"),
    ]);
    assert_refused(&[
        ("2026-02-30", "no day of the calendar"),
        ("2026-01-01 + 0.5", "is no date"),
        ("9999-12-31 + 1", "is no date"),
        ("add_months(2026-01-01, 1e18)", "is no date"),
        ("2026-01-01 + 2026-01-01", "where a number is needed"),
        ("2 * 2026-01-01", "where a number is needed"),
        ("2026-01-01 > 5", "where a date is needed"),
        ("year(2026)", "where a date is needed"),
    ]);
}

#[test]
fn no_tolerance_applies_between_dates() {
    let text = "2026-01-01 + round(y[0]) ~= 2026-01-01";
    let message = "2026-01-02 ~= 2026-01-01 is off by 1 day".to_owned();
    assert_eq!(judge(text, 30.0), Ok(Some((message, Some(1.0)))));
}

#[test]
fn lists_and_maps_work_entry_by_entry() {
    assert_values(&[
        ("curve.zero * 2 + [1, 2]", "[1.5, 3]"),
        ("curve * 2", "{days: [60, 730], zero: [0.5, 1]}"),
        ("flows[1].amount + flows.amount[0]", "108"),
        ("max(curve.zero, 0.3)", "[0.3, 0.5]"),
        ("sum([[1, 2], [10, 20]])", "[11, 22]"),
        ("[a[:2], a[7:], a[3:3]]", "[[1, 2], [7, 0.25], []]"),
        ("curve[:1]", "{days: [30], zero: [0.25]}"),
        (
            "if(a[3:6] > 0, sqrt(a[3:6] * a[3:6] ^ 3), 9)",
            "[12.25, 9, 4]",
        ),
        ("if([4, -1] > 0, sqrt([4, -1]), 0)", "[2, 0]"),
        ("replace(curve, 'zero', 1, 7).zero", "[0.25, 7]"),
        ("replace(curve, 'zero', 7).zero", "[7, 7]"),
        (
            "replace(flows, 'amount', [1, 2])[1]",
            "{amount: 2, on: 2028-01-31}",
        ),
        ("replace(a[:4], [1, 3], 0)", "[1, 0, 0, 3.5]"),
        (
            "flows ~= flows and {x: 'p', y: 1} ~= {y: 1, x: 'p'}",
            "true",
        ),
        ("{x: 'p'} ~= {x: 'q'} or [1, 2] != [1, 3]", "false"),
    ]);
    assert_refused(&[
        ("a + [1]", "differ in length: 9 against 1"),
        ("ln(a)", "at entry [4]: ln(-4) is NaN"),
        ("flows.amonut", "`amount`"),
        ("a[2:10]", "no slice"),
        ("a[:-1]", "no slice"),
        ("replace(curve, 'zeros', 1)", "no `zeros`"),
        ("curve + {days: 1}", "differ in their fields"),
    ]);
}

#[test]
fn a_failing_list_names_its_worst_entry() {
    assert_eq!(judge("y ~= [1.05, 2, 2.95]", 0.0), Ok(None));
    let message =
        "at entry [1], the worst of 2 in 3 that fail: 2 ~= 4 is off by 2, where 0.1 is allowed";
    let found = judge("y ~= [1.5, 4, 3]", 0.0);
    assert_eq!(found, Ok(Some((message.to_owned(), Some(2.0)))));
    let (message, gap) = judge("if(y > 2, 'b', 'a') == 'a'", 0.0).unwrap().unwrap();
    assert_eq!(
        (&*message, gap),
        ("at entry [2]: `b` == `a` is false", None)
    );
    // Three entries raise 3 sigmas to 3.32, and the factor scales the errors.
    assert_eq!(judge("10 * y ~= [10.43, 20, 30]", 3.0), Ok(None));
    assert!(judge("10 * y ~= [10.44, 20, 30]", 3.0).unwrap().is_some());
}

#[test]
fn lists_of_unequal_length_never_pass() {
    for text in ["y ~= [1, 2]", "y != [7, 8]", "y > []"] {
        let (message, gap) = judge(text, 0.0).unwrap().unwrap();
        assert!(
            message.contains("differ in length") && gap.is_none(),
            "{text}"
        );
    }
    for text in [
        "not y ~= [1, 2]",
        "(y ~= [1]) == false",
        "if(y ~= [1], false, true)",
        "count(y > [1]) == 0",
    ] {
        assert!(judge(text, 0.0).is_err(), "{text}");
    }
}

/// From SciPy 1.17.1 and NumPy. Both samples have ties, within and between them.
#[test]
fn statistics_agree_with_scipy() {
    for (text, expected, digits) in [
        ("std(a)", 3.38142392754558, 14),
        ("quantile(a, 0) + quantile(a, 1)", 3.0, 14),
        ("quantile(a, 1%)", -3.66, 14),
        ("quantile(a, 0.3)", 1.4, 14),
        ("corr(a, b)", 0.8057601606747783, 14),
        ("spearman(a, b)", 0.6782608695652175, 14),
        ("ks(a, b)", 0.2222222222222222, 14),
        ("ks(a, [2, 2, 3, 8])", 0.3333333333333333, 14),
        ("count(a > b) + 10 * count(a >= b and not a == 7)", 43.0, 14),
        ("tcdf(1.2, 4)", 0.8518243033438233, 12),
        ("tcdf(1e-7, 249)", 0.5000000398541938, 12),
        ("tcdf(-3, 1)", 0.10241638234956672, 12),
        ("tcdf(-8, 30.5)", 2.779077200918083e-09, 12),
        ("tcdf(2, 1e6)", 0.9772497330743404, 8),
        ("tcdf(0.01, 1e7)", 0.5039893562148912, 7),
        ("binomcdf(4, 250, 1%)", 0.8921876269036251, 11),
        ("binomcdf(0.5, 250, 1%)", 0.08105851616218143, 11),
        ("binomcdf(10050, 1e6, 1%)", 0.6945405733964025, 8),
        ("binomcdf(49999, 99999, 0.5)", 0.5, 8),
    ] {
        let found = value(text).unwrap().as_number().unwrap();
        assert!(
            (found / expected - 1.0).abs() < libm::exp10(f64::from(-digits)),
            "{text}: {found}"
        );
    }
}

#[test]
fn a_statistic_that_is_undefined_has_no_value() {
    assert_refused(&[
        ("std([1])", "at least 2 values"),
        ("quantile([1], 0.5)", "at least 2 values"),
        ("ks(a, [])", "at least 2 values"),
        ("quantile(a, 99)", "from 0 to 1"),
        ("corr(a, b[1:])", "differ in length"),
        ("spearman(a, 0 * b)", "never varies"),
        ("1 / std([0.1, 0.1, 0.1])", "Infinity"),
        ("std([1, none])", "none"),
        ("tcdf(1, 0)", "NaN"),
        ("binomcdf(500100, 1e6, 0.5)", "NaN"),
        ("binomcdf(1, 2.5, 0.5)", "NaN"),
        ("binomcdf(1, 2, 1.5)", "NaN"),
    ]);
}

#[test]
fn the_order_of_entries_changes_no_bit() {
    let mut pairs: Vec<(f64, f64)> = (1..200)
        .map(|n| (libm::tan(f64::from(n)) * 1e3, libm::sin(f64::from(n % 17))))
        .collect();
    let text = "[sum(x), mean(x), std(x), quantile(x, 0.3), corr(x, y), spearman(x, y), ks(x, y)]";
    let all = |pairs: &[(f64, f64)]| {
        let (x, y): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
        let column = |name: &str| Some(if name == "x" { &x } else { &y }.clone().into());
        evaluate(&parse(text).unwrap(), &column).unwrap()
    };
    let first = all(&pairs);
    pairs.reverse();
    assert_eq!(all(&pairs), first);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(all(&pairs), first);
}

#[test]
fn the_name_of_derived_data_makes_it_again() {
    fn with_data(node: &Syntax) -> Syntax {
        match node {
            Node::Leaf(name) => {
                Node::Constant(Shared::new(value(name).unwrap()).named(name.clone()))
            }
            Node::Apply(op, parts) => {
                Node::apply(op.clone(), Vec::from_iter(parts.iter().map(with_data)))
            }
            constant => constant.clone(),
        }
    }
    for text in [
        "replace(curve, 'zero', [0, 1], -(curve.zero[1] - 1%) * 2)",
        "{'a b': (a + 1)[2:], c: [2026-01-31 + 1, \"it's\", none]}",
        "if(not (a > 2 or a < -1) and true, (-2) ^ 2, max(a, std(b)))",
    ] {
        let expected = value(text).unwrap();
        let named = named_after(
            Shared::new(expected.clone()),
            &with_data(&parse(text).unwrap()),
            &|_| None,
        );
        assert_eq!(
            value(named.name().unwrap()),
            Ok(expected),
            "{:?}",
            named.name()
        );
    }
}
