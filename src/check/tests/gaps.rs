//! A finding covers the failure that was accepted, and no worse one.

use super::*;
use Verdict::{Erratum, Fail, Limitation, Pass, Unexplained};

/// Right, but for `gap` in a stretch that none of the snapshot's four samples meets.
fn off_by(gap: f64, below: f64) -> impl Pricer {
    curve(move |x| if x < below { x + gap } else { x })
}

fn covered(kind: &str) -> String {
    property("holds: [y ~= x, y >= 0]") + &finding(&format!("checks: [p], kind: {kind}"))
}

#[test]
fn the_snapshot_pins_each_claims_gap_under_any_seed() {
    for kind in [
        "erratum",
        "unexplained",
        "limitation, when: x < 0.3",
        "waiver, owner: desk, up_to: 5, expires: 2030-01-01",
    ] {
        let desk = Desk::accepted(&covered(kind), &off_by(0.01, 0.1));
        for seed in [0, 5] {
            let of = |gap, below| {
                let pricer = off_by(gap, below);
                desk.check(desk.checker(&pricer).locked().seed(seed))
                    .verdict()
            };
            assert_eq!([of(0.01, 0.1), of(0.01 + 1e-13, 0.1)], [Pass; 2], "{kind}");
            // Larger; as large, but breaking the other claim; and in more of the domain.
            let worse = [of(0.011, 0.1), of(-0.01, 0.1), of(0.01, 0.29)];
            assert_eq!(worse, [Fail; 3], "{kind}");
        }
    }
}

#[test]
fn a_snapshot_from_before_gaps_passes_with_a_notice() {
    let (body, pricer) = (covered("erratum") + &cell("1.0", ""), off_by(0.01, 0.1));
    let desk = Desk::accepted(&body, &pricer);
    let path = desk.0.path().join("snapshots/s.json");
    let mut stored: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    stored["gaps"] = serde_json::json!({});
    std::fs::write(&path, stored.to_string()).unwrap();
    let locked = || desk.check(desk.checker(&pricer).locked());
    assert_eq!(locked().verdict(), Fail);
    stored.as_object_mut().unwrap().remove("gaps");
    std::fs::write(&path, stored.to_string()).unwrap();
    let notices = || (locked().verdict(), locked().warnings.len());
    assert_eq!(notices(), (Pass, 1));
    desk.accept(desk.checker(&pricer).only("s/t")).unwrap();
    assert_eq!(notices(), (Pass, 1));
    desk.accept(desk.checker(&pricer)).unwrap();
    assert_eq!(notices(), (Pass, 0));
}

#[test]
fn up_to_bounds_every_kind() {
    for (kind, within) in [
        ("erratum", Erratum),
        ("unexplained", Unexplained),
        ("limitation, when: x < 0.3", Limitation),
    ] {
        let of = |gap| verdict(&covered(&format!("{kind}, up_to: 0.5")), &off_by(gap, 0.1));
        assert_eq!((of(0.4), of(0.6)), (within, Fail), "{kind}");
    }
    let of = |checks: &str, y: f64| {
        let keys = format!("kind: unexplained, up_to: 0.5, checks: {checks}");
        verdict(&(cell("1.00", "") + &finding(&keys)), &curve(move |_| y))
    };
    assert_eq!((of("[t]", 1.4), of("[t]", 1.6)), (Unexplained, Fail));
    assert_eq!(of("{t: 1.40}", 1.4), Unexplained);
    assert_eq!([of("{t: 1.40}", 1.3), of("{t: 1.60}", 1.6)], [Fail; 2]);
}

#[test]
fn noise_at_zero_is_no_drift_unless_drift_is_stated() {
    for (body, visible) in [
        (cell("0.00", ""), 1e-6),
        (property("holds: y ~= 0"), 1e-11),
        (property("holds: y ~= 0, tolerance: {abs: 0.01}"), 1e-6),
    ] {
        let of = |drift: &str, now: f64| {
            let desk = Desk::accepted(&format!("{body}{drift}"), &curve(|_| -4.3e-14));
            desk.check(desk.checker(&curve(move |_| now)).locked())
                .verdict()
        };
        assert_eq!([of("", 2.8e-14), of("", 0.0)], [Pass; 2], "{body}");
        assert_eq!(of("", visible), Fail, "{body}");
        assert_eq!(of("drift: {rel: 1e-9}", 2.8e-14), Fail, "{body}");
    }
    let desk = Desk::accepted(&cell("1.2e-14", ""), &curve(|_| 1.2e-14));
    let run = desk.check(desk.checker(&curve(|_| 1.21e-14)));
    assert_eq!(run.verdict(), Fail);
}
