//! Normal and relative jumps, against simulation, refinement and the laws that they reduce to.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::line::generic;
use super::*;
use crate::value::Value;

fn law(case: Inputs, shape: &str, mode: &str, [mean, sd]: [f64; 2]) -> Inputs {
    (case.with("jump_shape", shape).with("jump_mode", mode))
        .with("jump_mean", mean)
        .with("jump_sd", sd)
}

fn laws() -> [Inputs; 5] {
    [
        law(generic(), "normal", "absolute", [1.6, 1.4]),
        law(generic(), "uniform", "relative", [-1.9, 0.7]),
        law(generic(), "normal", "relative", [-0.8, 1.7]),
        // Upward only, and from default to beyond the states that jump.
        law(generic(), "uniform", "relative", [2.0, 0.3]),
        law(generic(), "uniform", "relative", [0.0, 8.0]),
    ]
}

#[test]
fn the_simulation_agrees_under_each_law() {
    for case in laws() {
        let simulated =
            price("revolver-simulation", &case.clone().with("paths", 40_000.0)).unwrap();
        let solved = price("revolver", &case).unwrap();
        for name in ["value", "cds", "default_probability"] {
            let error = simulated.number(&format!("{name}_se")).unwrap();
            let gap = simulated.number(name).unwrap() - solved.number(name).unwrap();
            assert!(gap.abs() < 4.0 * error, "{name} is off by {gap} at {case}");
        }
    }
}

#[test]
fn both_grids_and_both_directions_agree_under_each_law() {
    for case in laws() {
        let case = case.with("maturity", 2.0);
        let forward = output("revolver", &case, "default_probability");
        let on_paper = output(
            "revolver",
            &case.clone().with("method", "paper"),
            "default_probability",
        );
        assert_abs_diff_eq!(on_paper, forward, epsilon = 5e-3);
        let signature = &models::find("risky-bond").unwrap().signature;
        let mut bond = case.clone();
        bond.retain(|name| signature.find_input(name).is_some());
        assert_abs_diff_eq!(
            output("risky-bond", &bond, "default_probability"),
            forward,
            epsilon = 3e-6
        );
    }
}

#[test]
fn jumps_that_always_default_are_the_same_under_every_law() {
    for (method, recursion) in [
        ("converged", "text"),
        ("converged", "tables"),
        ("paper", "text"),
    ] {
        let case = generic()
            .with("method", method)
            .with("recursion", recursion);
        let value = |shape, mode| {
            output(
                "revolver",
                &law(case.clone(), shape, mode, [-30.0, 1.0]),
                "value",
            )
        };
        for (shape, mode) in [
            ("normal", "absolute"),
            ("uniform", "relative"),
            ("normal", "relative"),
        ] {
            assert_relative_eq!(
                value(shape, mode),
                value("uniform", "absolute"),
                max_relative = 1e-10
            );
        }
    }
}

#[test]
fn relative_jumps_of_no_size_are_no_jumps() {
    let still = output("revolver", &generic().with("lambda0", 0.0), "cds");
    for shape in ["uniform", "normal"] {
        let case = law(generic(), shape, "relative", [0.0, 1e-300]);
        assert_relative_eq!(output("revolver", &case, "cds"), still, max_relative = 1e-5);
    }
}

#[test]
fn a_bond_reports_the_law_from_its_own_state() {
    let bond = |shape, mode| {
        price(
            "risky-bond",
            &law(
                inputs(&[("state", 2.0), ("delta", 0.0)]),
                shape,
                mode,
                [-2.0, 0.5],
            ),
        )
        .unwrap()
    };
    let (uniform, normal) = (bond("uniform", "relative"), bond("normal", "relative"));
    assert_abs_diff_eq!(
        uniform.number("jump_high").unwrap(),
        0.75f64.sqrt(),
        epsilon = 1e-15
    );
    assert_abs_diff_eq!(
        uniform.number("jump_low").unwrap(),
        -0.75f64.sqrt(),
        epsilon = 1e-15
    );
    assert_eq!(
        [normal.get("jump_low"), normal.get("jump_high")],
        [Some(&Value::None); 2]
    );
    // Half of the jumps default, and half of the claim is lost.
    for outputs in [uniform, normal] {
        assert_abs_diff_eq!(
            outputs.number("short_spread").unwrap(),
            0.25 * 0.48 * 0.8,
            epsilon = 1e-15
        );
    }
}
