use super::*;
use Verdict::{Error, Fail, Pass, Untested};

const TABLE: &str = "tables: {t: {given: [x], expect: [y], rows: [[1, 1.0], [2, 2.0]]}}\n";

#[test]
fn drift_fails_beyond_its_allowance_in_tables_and_properties() {
    for body in [
        TABLE.to_owned(),
        property("holds: y >= 0"),
        property("where: x > 8, increasing: {y: x}"),
    ] {
        for (drift, allowed) in [("", 1e-9), ("drift: {rel: 1e-4}\n", 1e-4)] {
            let desk = Desk::accepted(&(body.clone() + drift), &curve(|x| x));
            let of = |share: f64| {
                let pricer = curve(move |x| x * (1.0 + share * allowed));
                desk.check(desk.checker(&pricer).locked().seed(u64::from(share < 0.0)))
                    .verdict()
            };
            assert_eq!(
                [of(0.9), of(-0.9), of(1.1), of(-1.1)],
                [Pass, Pass, Fail, Fail],
                "{body}"
            );
        }
    }
}

#[test]
fn drift_is_seen_inside_lists_and_maps() {
    let map = |a: f64| Value::Map(Outputs::new().with("a", a));
    let wider = Value::Map(Outputs::new().with("a", 1.0).with("b", 1.0));
    for (was, near, others) in [
        (
            Value::from(vec![1.0, 2.0]),
            Value::from(vec![1.0, 2.0 + 1e-12]),
            [
                vec![1.0, 2.1].into(),
                vec![1.0].into(),
                vec![1.0, 2.0, 3.0].into(),
            ],
        ),
        (map(1.0), map(1.0 + 1e-12), [map(1.1), wider, 1.0.into()]),
    ] {
        let desk = Desk::accepted(
            "properties: {p: {holds: exists(y)}}",
            &curve(|_| was.clone()),
        );
        let of = |now: &Value| desk.check(desk.checker(&curve(|_| now.clone()))).verdict();
        assert_eq!([of(&was), of(&near)], [Pass; 2]);
        others
            .iter()
            .for_each(|now| assert_eq!(of(now), Fail, "{now}"));
    }
}

#[test]
fn snapshot_values_are_priced_with_one_seed_whatever_the_runs() {
    let seeded = Toy(|request: &Request| {
        Ok(Outputs::new().with("y", x(request) + request.seed() as f64 * 1e-12))
    });
    let desk = Desk::accepted(
        &(TABLE.to_owned() + "properties: {p: {holds: y > 0}}"),
        &seeded,
    );
    assert_eq!(
        desk.check(desk.checker(&seeded).seed(7).locked()).verdict(),
        Pass
    );
}

#[test]
fn a_pricer_that_fails_under_the_snapshots_seed_alone_is_red() {
    for body in [TABLE, "properties: {p: {holds: y > 0}}"] {
        let seen = std::sync::OnceLock::new();
        let first_seed_only = Toy(|request: &Request| {
            let answered = *seen.get_or_init(|| request.seed()) == request.seed();
            answered
                .then(|| Outputs::new().with("y", x(request)))
                .ok_or(Refusal::new("no"))
        });
        let desk = Desk::accepted(body, &curve(|x| x));
        assert_eq!(
            desk.check(desk.checker(&first_seed_only).seed(7)).verdict(),
            Error
        );
    }
}

#[test]
fn what_the_snapshot_lacks_is_untested_and_fails_when_locked() {
    let (desk, pricer) = (Desk::new(TABLE), curve(|x| x));
    let verdicts = |id: &str| {
        let run = desk.check(desk.checker(&pricer));
        (
            run.find(id).unwrap().verdict,
            desk.check(desk.checker(&pricer).locked()).verdict(),
        )
    };
    assert_eq!(verdicts("s/@snapshot"), (Untested, Fail));
    desk.accept(desk.checker(&pricer).only("s/t/x=1")).unwrap();
    assert_eq!(verdicts("s/t/@snapshot"), (Untested, Fail));
}

#[test]
fn a_lost_row_table_or_spec_fails_unless_it_is_filtered_out() {
    let pricer = curve(|x| x);
    let desk = Desk::accepted(&(TABLE.to_owned() + &property("holds: y >= 0")), &pricer);
    let only = |globs: &[&str]| {
        desk.check(
            globs
                .iter()
                .fold(desk.checker(&pricer), |checker, glob| checker.only(glob)),
        )
        .verdict()
    };
    assert_eq!([only(&[]), only(&["s/t/x=1"]), only(&["s/p"])], [Pass; 3]);
    desk.write(TABLE);
    assert_eq!(
        [only(&[]), only(&["s"]), only(&["s/t"])],
        [Fail, Fail, Pass]
    );
    desk.write(&(TABLE.replace("[2, 2.0]", "[3, 3.0], [22, 22.0]") + &property("holds: y >= 0")));
    assert_eq!(
        [
            only(&["s/t"]),
            only(&["s/t/x=2*"]),
            only(&["s/t/x=1"]),
            only(&["s/p"])
        ],
        [Fail, Fail, Pass, Pass]
    );
    std::fs::rename(desk.specs().join("s.yaml"), desk.specs().join("other.yaml")).unwrap();
    assert_eq!([only(&[]), only(&["other"])], [Fail, Pass]);
    let alone = desk
        .checker(&pricer)
        .check([desk.specs().join("other.yaml")])
        .unwrap();
    assert_eq!(alone.verdict(), Pass);
    desk.accept(desk.checker(&pricer)).unwrap();
    assert_eq!(only(&[]), Pass);
}

#[test]
fn accepting_one_row_leaves_the_others_drift() {
    let (desk, nudged) = (Desk::accepted(TABLE, &curve(|x| x)), curve(|x| x + 1e-6));
    desk.accept(desk.checker(&nudged).only("s/t/x=1")).unwrap();
    let run = desk.check(desk.checker(&nudged));
    let moved = &run
        .find("s/t/@snapshot")
        .unwrap()
        .detail
        .as_ref()
        .unwrap()
        .moved;
    assert_eq!(
        moved.iter().map(|moved| &*moved.key).collect::<Vec<_>>(),
        ["t/x=2/y"]
    );
    assert_eq!(run.specs[0].accepted.len(), 2);
}

#[test]
fn nan_anywhere_stops_an_acceptance() {
    let pricer = curve(|x| match x {
        0.0 => Value::None,
        10.0 => f64::NAN.into(),
        _ => x.into(),
    });
    for keys in ["holds: y >= 0", "where: y > 0, holds: y >= 0"] {
        let desk = Desk::new(&property(keys));
        assert!(desk.accept(desk.checker(&pricer)).is_err(), "{keys}");
        assert!(!desk.0.path().join("snapshots/s.json").exists());
    }
}

#[test]
fn a_property_is_compared_at_four_points() {
    let pricer = curve(|x| x);
    let desk = Desk::accepted(&property("holds: y >= 0"), &pricer);
    let compared = |pricer: &dyn Pricer| {
        let run = desk.check(desk.checker(pricer));
        run.find("s/p/@snapshot").unwrap().clone()
    };
    assert_eq!(compared(&pricer).verdict, Pass);
    assert_eq!(compared(&curve(|x| x + 1.0)).detail.unwrap().moved.len(), 4);
}

#[test]
fn a_value_that_an_unselected_cell_uses_is_not_lost() {
    let pricer = curve(|x| x);
    let body = "tables: {t: {let: {twice: 2 * y}, given: [x], expect: [y, twice],
      rows: [[1, 1.0, null], [2, null, 4.0]]}}";
    let desk = Desk::accepted(body, &pricer);
    let filtered = || desk.checker(&pricer).only("s/t/*/y");
    assert_eq!(desk.check(filtered()).verdict(), Pass);
    desk.accept(filtered()).unwrap();
    assert_eq!(desk.check(desk.checker(&pricer).locked()).verdict(), Pass);
}

#[test]
fn one_acceptance_adds_changes_and_removes_across_sections() {
    let tables = |a: &str, b: &str| {
        let table = |rows| format!("{{given: [x], expect: [y], rows: [{rows}]}}");
        format!("tables: {{a: {}, a-b: {}}}", table(a), table(b))
    };
    let before = tables("[1, 1], [2, 2], [3, 3]", "[1, 1], [4, 4]");
    let desk = Desk::accepted(&before, &curve(|x| x));
    desk.write(&tables("[2, 2], [0, 0]", "[4, 4], [5, 5]"));
    let pricer = curve(|x| if x == 2.0 { 2.5 } else { x });
    desk.accept(desk.checker(&pricer)).unwrap();
    let text = std::fs::read_to_string(desk.0.path().join("snapshots/s.json")).unwrap();
    let text: String = text.split_whitespace().collect();
    assert!(text.contains(r#""added":2,"changed":1,"removed":3,"worst":0.25"#));
    assert!(text.ends_with(r#"{"a-b/x=4/y":4,"a-b/x=5/y":5,"a/x=0/y":0,"a/x=2/y":2.5}}"#));
}

#[test]
fn a_point_that_two_claims_share_is_stored_once() {
    let body = "properties: {p: {over: {x: [1, 2]}, holds: y > 0, increasing: {y: x}}}";
    let (desk, pricer) = (Desk::accepted(body, &curve(|x| x)), curve(|x| 2.0 * x));
    assert_eq!(
        desk.check(desk.checker(&pricer))
            .find("s/p/@snapshot")
            .unwrap()
            .message(),
        "2 of 2 values moved, by up to 1 of their size"
    );
}
