use approx::assert_abs_diff_eq;

use super::*;
use crate::models::testing;
use crate::numerics::random::Stream;
use crate::value::Inputs;

const NAMES: [&str; 8] = [
    "spot", "strike", "barrier", "rebate", "maturity", "rate", "carry", "vol",
];

fn prices(kind: &str, values: [f64; 8]) -> Result<[f64; 2], Refusal> {
    let inputs: Inputs = std::iter::zip(NAMES, values).collect();
    let outputs = testing::price("barrier-option", &inputs.with("kind", kind))?;
    Ok(["call", "put"].map(|name| outputs.number(name).unwrap()))
}

/// The textbook formulas of Reiner and Rubinstein, evaluated with mpmath at 60 digits.
#[rustfmt::skip]
const EDGES: &[(&str, [f64; 8], [f64; 2])] = &[
    ("up-and-out", [100.0, 105.0, 107.0, 4.0, 1.0, 0.03, 0.02, 1e-07], [0.0, 2.89179764767655]),
    ("up-and-out", [100.0, 105.0, 107.0, 4.0, 5.0, 0.03, 0.02, 1e-07], [3.61396818334832, 3.61396818334832]),
    ("down-and-in", [100.0, 95.0, 90.0, 2.0, 3.0, 0.05, -0.04, 0.0001], [0.0, 5.42930832669517]),
    ("down-and-out", [100.0, 95.0, 90.48, 2.0, 1.0, 0.05, -0.1, 0.0001], [0.64648889473165, 3.47952673387762]),
    ("up-and-out", [100.0, 95.0, 120.0, 3.0, 2.0, -0.04, 0.01, 0.2], [2.62616031054985, 9.23511501191909]),
    ("down-and-out", [100.0, 110.0, 99.9999, 3.0, 30.0, -0.5, 0.02, 0.3], [812.750359410939, 3.16994693982965]),
    ("down-and-out", [100.0, 110.0, 1.0, 3.0, 30.0, -2.0, 0.02, 0.3], [1.43020170578858e+28, 5.84766780908588e+27]),
    ("up-and-in", [97.0, 103.0, 118.0, 2.5, 1.7, 0.043, 0.017, 0.27], [12.6874772880966, 3.91105110640553]),
    ("down-and-in", [97.0, 83.0, 88.0, 2.5, 1.7, 0.043, -0.017, 0.27], [9.71009813907853, 7.40283877113525]),
    ("up-and-out", [100.0, 90.0, 130.0, 1.0, 50.0, 0.02, 0.06, 5.0], [0.76987582430782, 8.37835481563719]),
    ("down-and-out", [100.0, 90.0, 70.0, 1.0, 50.0, 0.02, 0.06, 5.0], [223.555878061223, 0.999427654848825]),
    ("up-and-in", [100.0, 100.0, 100.0001, 1.0, 1e-10, 0.02, 0.06, 0.1], [0.682720085363555, 0.682688354023642]),
    ("up-and-in", [110.0, 100.0, 107.0, 4.0, 1.0, 0.03, 0.02, 0.2], [15.4535308832967, 3.59260252573902]),
    ("down-and-out", [90.0, 100.0, 90.0, 4.0, 1.0, 0.03, 0.02, 0.2], [4.0, 4.0]),
];

#[test]
fn edges_match_the_textbook_formulas_in_high_precision() {
    for &(kind, values, expected) in EDGES {
        for (actual, expected) in std::iter::zip(prices(kind, values).unwrap(), expected) {
            // Rounding is relative to the strike's present value, which a negative rate inflates.
            let [_, strike, _, _, maturity, rate, ..] = values;
            let allowed = 1e-10 * expected.max(1.0) + 1e-15 * strike * libm::exp(-rate * maturity);
            assert!(
                (actual - expected).abs() <= allowed,
                "{kind} {values:?}: {actual}"
            );
        }
    }
}

#[test]
fn the_rebate_is_continuous_where_its_root_turns_imaginary() {
    let passage = Passage {
        barrier: 0.7,
        drift: 0.4,
    };
    let [real, imaginary] =
        [1e-12, -1e-12].map(|step| passage.discount_at_hit(step - 0.08).unwrap());
    assert_abs_diff_eq!(real, imaginary, epsilon = 1e-11);
}

#[test]
fn the_whole_domain_gives_parity_and_bounds_or_a_refusal_by_name() {
    let sizes = [
        5e-324,
        1e-300,
        1e-8,
        0.3,
        1.0,
        1.0 + f64::EPSILON,
        1.5,
        40.0,
        1e8,
        1e300,
    ];
    let rates = [-1e300, -15.0, -0.05, -1e-300, 0.0, 0.03, 15.0, 1e300];
    let mut answered = 0;
    for case in 0..20_000 {
        let mut draws = Stream::new(1, case);
        let [spot, strike, barrier, rebate, maturity, vol] = [(); 6].map(|()| draws.pick(&sizes));
        let [rate, carry] = [(); 2].map(|()| draws.pick(&rates));
        let values = |barrier, rebate| [spot, strike, barrier, rebate, maturity, rate, carry, vol];
        let side = draws.pick(&["up", "down"]);
        let [out, into] = ["out", "in"].map(|effect| format!("{side}-and-{effect}"));
        let with_rebate = match prices(&out, values(barrier, rebate)) {
            Ok(with_rebate) => with_rebate,
            Err(refusal) => {
                assert!(refusal.to_string().contains("`maturity`"), "{refusal}");
                continue;
            }
        };
        answered += 1;
        let vanilla = prices(&into, values(spot, 0.0)).unwrap();
        let [out, into] = [out, into].map(|kind| prices(&kind, values(barrier, 0.0)).unwrap());
        let asset = present_value("spot", spot, carry * maturity - rate * maturity).unwrap();
        let cash = present_value("strike", strike, -rate * maturity).unwrap();
        let most_rebate = rebate * libm::exp(-rate * maturity).max(1.0);
        let slack = 1e-12 * (asset + cash) + 1e-300;
        for (i, ceiling) in [asset, cash].into_iter().enumerate() {
            let sound = out[i].min(into[i]) >= 0.0
                && vanilla[i] <= ceiling + slack
                && (out[i] + into[i] - vanilla[i]).abs() <= slack
                && (out[i]..=(out[i] + most_rebate) * (1.0 + 1e-11) + slack)
                    .contains(&with_rebate[i]);
            assert!(sound, "{side} {:?}", values(barrier, rebate));
        }
    }
    assert!(answered > 5_000, "{answered}");
}
