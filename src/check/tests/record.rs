//! What a run records beside its verdicts.

use super::*;

#[test]
fn a_failed_cell_records_what_was_asked_and_how_to_repeat_it() {
    let check = only(&cell("12.5", "unit: {y: '%'}"), &curve(|_| 0.5));
    assert_eq!(
        (check.model.as_deref(), check.expected.as_deref()),
        (Some("toy"), Some("12.5"))
    );
    assert_eq!((check.unit, check.cell), (Some(0.01), Some((0, 0))));
    assert_eq!(check.inputs.unwrap().number("x").unwrap(), 1.0);
    assert_eq!(check.detail.unwrap().repeat.len(), 1);
    assert_eq!(only(&cell("0.5", ""), &curve(|_| 0.5)).detail, None);
}

#[test]
fn a_run_names_its_claims_its_other_pricers_and_what_is_untested() {
    let body = property("variants: {other: {pricer: rival}}, holds: other.y ~= y");
    let (desk, pricer) = (Desk::new(&(body + "untested: {u: no data}")), curve(|x| x));
    let run = desk.check(Checker::new(&pricer).with("rival", &pricer));
    let claim = run.find("s/p").unwrap();
    assert_eq!(
        (claim.model.as_deref(), claim.expected.as_deref()),
        (Some("toy"), Some("other.y ~= y"))
    );
    assert_eq!(Vec::from_iter(run.with.keys()), ["rival"]);
    assert_eq!(run.find("s/u").unwrap().verdict, Verdict::Untested);
}
