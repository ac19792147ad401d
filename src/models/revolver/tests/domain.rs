//! Seeded samples of each whole domain: an answer within its bounds, or a refusal that names an input.

use std::ops::Bound;

use super::*;
use crate::numerics::random::Stream;
use crate::value::{Domain, Range, Value};

/// An end of the range, an extreme within it, or a multiple of `usual`.
fn unusual(range: Range, usual: f64, random: &mut Stream) -> f64 {
    let end = |bound| match bound {
        Bound::Included(end) => end,
        _ => f64::NAN,
    };
    let scaled = (usual + f64::from(usual == 0.0)) * (0.3 + 3.0 * random.uniform());
    let candidates = [
        end(range.low),
        end(range.high),
        0.0,
        1e-300,
        1e-9,
        1e9,
        1e300,
        -1e300,
        -scaled,
        scaled,
    ];
    let valid: Vec<f64> = candidates
        .into_iter()
        .filter(|x| range.contains(*x))
        .collect();
    random.pick(&valid)
}

/// Calls `within_bounds` with the inputs and outputs of each answer, starting from `base`.
fn sample(
    model: &str,
    count: u64,
    base: &Inputs,
    within_bounds: impl Fn(&dyn Fn(&str) -> f64) -> bool,
) {
    let signature = &models::find(model).unwrap().signature;
    let mut answered = 0;
    for index in 0..count {
        let random = &mut Stream::new(3, index);
        let mut case = signature.defaults();
        for input in &signature.inputs {
            let usual = base.get(&input.name).or(input.default.as_ref()).unwrap();
            let changed = random.uniform() * (signature.inputs.len() as f64) < 4.0;
            let value: Value = match (&input.domain, usual) {
                (Domain::Choice(choices), _) => random.pick(choices).into(),
                (Domain::Number(range), Value::Number(usual)) if changed => {
                    unusual(*range, *usual, random).into()
                }
                (Domain::Numbers(range), Value::List(entries)) if changed => {
                    let mut entries = entries.to_vec();
                    entries[0] = unusual(*range, entries[0].as_number().unwrap(), random).into();
                    entries.into()
                }
                _ => usual.clone(),
            };
            case.insert(&input.name, value);
        }
        match price(model, &case) {
            Ok(outputs) => {
                let read = |name: &str| {
                    outputs
                        .number(name)
                        .or(case.number(name))
                        .unwrap_or(f64::NAN)
                };
                assert!(within_bounds(&read), "{case}\ngave {outputs}");
                answered += 1;
            }
            Err(refusal) => {
                let message = refusal.to_string();
                let named = |name: &str| {
                    message.contains(&format!("`{name}`")) || message.contains(&format!("{name}="))
                };
                assert!(signature.input_names().any(named), "{case}\ngave {message}");
            }
        }
    }
    assert!(6 * answered >= count, "only {answered} answers");
}

/// NaN stands for an output that does not exist.
fn between(low: f64, value: f64, high: f64) -> bool {
    value.is_nan() || (low..=high).contains(&value)
}

#[test]
fn revolver() {
    sample("revolver", 250, &inputs(&[("maturity", 1.0)]), |x| {
        let (least, most) = (x("limit") * x("d_min"), x("limit") * x("d_max"));
        between(least, x("drawdown"), most)
            && between(least, x("bond_equivalent"), most)
            && between(0.0, x("default_probability"), 1.0)
            && between(-1.0, x("fair_spread"), 1.0)
            && x("cds") >= 0.0
            && x("opportunity_spread") >= 0.0
    });
}

#[test]
fn revolver_simulation() {
    let base = inputs(&[
        ("maturity", 1.0),
        ("paths", 100.0),
        ("periods_per_year", 2.0),
    ]);
    sample("revolver-simulation", 80, &base, |x| {
        between(0.0, x("default_probability"), 1.0) && x("cds") >= 0.0 && x("value_se") >= 0.0
    });
}

#[test]
fn risky_bond() {
    sample("risky-bond", 150, &Inputs::new(), |x| {
        x("price") > 0.0
            && between(0.0, x("duration"), x("maturity") * (1.0 + 1e-12))
            && between(0.0, x("default_probability"), 1.0)
            && between(0.0, x("short_spread"), x("lambda0"))
            && x("jump_low") <= x("jump_high")
    });
}

#[test]
fn credit_calibration() {
    let base = super::bond::quotes(&[], &[5.0]);
    sample("credit-calibration", 6, &base, |x| {
        x("lambda0") > 0.0 && x("delta") >= 0.0 && x("jump_sd") > 0.0 && x("sse") >= 0.0
    });
}
