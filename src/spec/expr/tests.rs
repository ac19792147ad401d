use super::*;
use crate::value::{Allowance, Value};

fn value(text: &str) -> Result<Value, String> {
    let names = |name: &str| match name {
        "absent" => Some(Value::None),
        "list" => Some(vec![3.0, 9.0, 1.0].into()),
        _ => None,
    };
    evaluate(&parse(text)?, &names)
}

/// Evaluates with `x` = 1 ± 0.01.
fn judge(text: &str, standard: Standard) -> bool {
    let leaf = |_: &String| Ok(Reading::new(&1.0.into(), Some(&0.01.into())));
    let reading = Evaluator::new(&leaf).read(&parse(text).unwrap(), standard);
    reading.unwrap().truth().unwrap()
}

#[test]
fn arithmetic_follows_the_textbook() {
    for (text, expected) in [
        ("1/2", 0.5),
        ("-3^2", -9.0),
        ("2^-1", 0.5),
        ("2^3^2", 512.0),
        ("2^-1*4", 2.0),
        ("8/4/2", 1.0),
        ("1-2-3", -4.0),
        ("2+3*4", 14.0),
        ("3% + 25bp", 0.0325),
        ("1e-2*.5", 0.005),
        ("max(1, 5, 2) + min(list)", 6.0),
        ("argmax(list) + argmin(list) * 10", 21.0),
        ("sum(list) + len(list) + list[1]", 25.0),
        ("first(list) - last(list) + mean([1, 2])", 3.5),
        ("argmax([1, 5, 5]) + argmin([2, 2, 3])", 1.0),
        ("round(2.675, 2)", 2.68),
        ("cos(pi)", -1.0),
        ("if(exists(absent), absent, 7)", 7.0),
    ] {
        assert_eq!(value(text), Ok(expected.into()), "{text}");
    }
}

#[test]
fn logic_and_chains() {
    for (text, expected) in [
        ("1 < 2 <= 2", true),
        ("1 < 3 < 2", false),
        ("not 1 > 2 and 2 > 1", true),
        ("1 > 2 and 1 > 2 or 2 > 1", true),
        ("'a' == \"a\" and 'a' != 'b'", true),
        ("0.1 + 0.2 ~= 0.3", true),
        ("0.1 + 0.2 == 0.3", false),
        ("0.1 + 0.2 != 0.3", true),
        ("1 != 1", false),
        ("0.1 + 0.2 > 0.3", true),
        ("0.1 + 0.2 <= 0.3", false),
    ] {
        assert_eq!(value(text), Ok(expected.into()), "{text}");
    }
}

#[test]
fn none_and_nan_never_give_a_truth_value() {
    for text in [
        "absent > 0",
        "not absent + 1 > 0",
        "not sqrt(-1) > 0",
        "1/0 > 0",
        "absent == none",
        "argmax([1, 1]) < 1",
    ] {
        assert!(value(text).is_err(), "{text}");
    }
}

#[test]
fn a_name_or_entry_that_is_not_there_has_no_value() {
    for text in ["unknown", "list[0.5]", "list[-1]", "list[3]"] {
        assert!(value(text).is_err(), "{text}");
    }
}

#[test]
fn malformed_text_is_refused() {
    let deep = format!("{}1{}", "(".repeat(101), ")".repeat(101));
    let doubling = (0..40).fold("1".to_owned(), |inner, _| format!("(0 < {inner} < 2)"));
    let long = vec!["1"; 5000].join("+");
    for text in [
        "",
        "1 +",
        "2 x",
        "a = b",
        "exq(1)",
        "exp(1, 2)",
        "'a",
        "(1",
        &deep,
        &doubling,
        &long,
    ] {
        assert!(parse(text).is_err(), "{text}");
    }
}

#[test]
fn weak_comparisons_allow_the_tolerance_and_strict_ones_clear_it() {
    let standard = Standard::everywhere(Some(Allowance { abs: 0.1, rel: 0.0 }), 0.0, 0.0);
    for (text, expected) in [
        ("x <= 0.95", true),
        ("x <= 0.85", false),
        ("x >= 1.05", true),
        ("x >= 1.15", false),
        ("x ~= 1.05 and x ~= 0.95", true),
        ("x ~= 1.15 or x ~= 0.85", false),
        ("x < 1.05 or x > 0.95", false),
        ("x < 1.15 and x > 0.85", true),
        ("x != 1.05 and not x == 1.05", true),
    ] {
        assert_eq!(judge(text, standard), expected, "{text}");
    }
}

#[test]
fn a_witness_must_clear_the_tolerance_however_it_is_written() {
    let standard = Standard::witness(Some(Allowance { abs: 0.1, rel: 0.0 }), 0.0);
    assert!(!judge("x >= 0.95 or x > 0.95 or not x < 0.95", standard));
    assert!(judge("x >= 0.85 and x > 0.85 and not x < 0.85", standard));
    assert!(judge("x == 1 and x != 1.15 and not x == 1.15", standard));
    assert!(!judge("x == 1.05 or x != 1.05 or not x == 1.05", standard));
}

#[test]
fn a_relative_tolerance_is_a_share_of_the_larger_side() {
    let standard = Standard::everywhere(Some(Allowance { abs: 0.0, rel: 0.1 }), 0.0, 0.0);
    assert!(judge("-90.1 ~= -100 * x and 0.01 * x ~= 0.00901", standard));
    assert!(!judge("-89.9 ~= -100 * x or 0.01 * x ~= 0.00899", standard));
}

#[test]
fn standard_errors_pass_through_arithmetic() {
    let standard = Standard::everywhere(Some(Allowance::default()), 3.0, 3.0);
    for (text, inside, outside) in [
        ("10 * x", 10.29, 10.31),
        ("x + x", 2.059, 2.061),
        // The wider of the two moves counts: to 1 / 0.99 here, and to 1.01² below.
        ("1 / x", 1.0302, 1.0304),
        ("x ^ 2", 1.0602, 1.0604),
        ("mean([x, 3 * x])", 2.059, 2.061),
        // The largest entry may be any of them, so it has the largest error.
        ("max(x, 2)", 2.029, 2.031),
    ] {
        assert!(judge(&format!("{text} ~= {inside}"), standard), "{text}");
        assert!(!judge(&format!("{text} ~= {outside}"), standard), "{text}");
    }
}
