//! Seeded samples of each whole domain: an answer within its bounds, or a refusal that names an input.

use std::ops::Bound;

use super::curve::on_curve;
use super::*;
use crate::numerics::random::Stream;
use crate::value::{Domain, Outputs, Range, Value};

/// An end of the range, an extreme within it, or a multiple of `usual`.
fn unusual(range: Range, usual: f64, random: &mut Stream) -> f64 {
    let end = |bound| match bound {
        Bound::Included(end) => end,
        Bound::Excluded(_) | Bound::Unbounded => usual,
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

/// A request and its answer. Reading a name that neither has fails the test.
struct Answered<'a>(&'a Inputs, &'a Outputs);

impl Answered<'_> {
    fn optional(&self, name: &str) -> Option<f64> {
        match self.1.get(name).or(self.0.get(name)) {
            Some(Value::None) => None,
            Some(Value::Number(number)) => Some(*number),
            other => panic!("`{name}` is {other:?}"),
        }
    }

    fn number(&self, name: &str) -> f64 {
        self.optional(name)
            .unwrap_or_else(|| panic!("`{name}` is none"))
    }

    fn between(&self, low: f64, name: &str, high: f64) -> bool {
        (low..=high).contains(&self.number(name))
    }

    fn none_or_between(&self, low: f64, name: &str, high: f64) -> bool {
        self.optional(name).is_none() || self.between(low, name, high)
    }
}

/// Calls `within_bounds` with each answer, starting from `base`.
fn sample(model: &str, count: u64, base: &Inputs, within_bounds: impl Fn(&Answered) -> bool) {
    let signature = &models::find(model).unwrap().signature;
    let mut answered = 0;
    for index in 0..count {
        let random = &mut Stream::new(3, index);
        let mut case = signature.defaults();
        for input in &signature.inputs {
            let usual = base.get(&input.name).or(input.default.as_ref()).unwrap();
            let changed = random.uniform() * (signature.inputs.len() as f64) < 4.0;
            let value: Value = match (&input.domain, usual) {
                // Relative jumps cost far more, so they come up less often.
                (Domain::Choice(_), _) if input.name == "jump_mode" && !changed => usual.clone(),
                (Domain::Choice(choices), _) => random.pick(choices).into(),
                (Domain::Number(range), Value::Number(usual)) if changed => {
                    unusual(*range, *usual, random).into()
                }
                (Domain::Numbers(range), Value::List(entries))
                    if changed && !entries.is_empty() =>
                {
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
                let declared = signature
                    .outputs
                    .iter()
                    .all(|it| outputs.get(&it.name).is_some());
                assert!(
                    declared && within_bounds(&Answered(&case, &outputs)),
                    "{case}\ngave {outputs}"
                );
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

/// `base` as it is, and on a curve.
fn flat_and_curved(base: Inputs) -> [Inputs; 2] {
    [
        base.clone(),
        on_curve(base, &[0.3, 0.8, 4.0], &[0.01, 0.04, 0.03]),
    ]
}

#[test]
fn revolver() {
    for base in flat_and_curved(inputs(&[("maturity", 1.0)])) {
        sample("revolver", 200, &base, |x| {
            let limit = x.number("limit");
            let (least, most) = (limit * x.number("d_min"), limit * x.number("d_max"));
            x.between(least, "drawdown", most)
                && x.none_or_between(least, "bond_equivalent", most)
                && x.between(x.number("drawdown"), "bis_exposure", limit)
                && x.none_or_between(f64::MIN, "implied_conversion_factor", 1.0)
                && x.between(0.0, "default_probability", 1.0)
                && x.none_or_between(-1.0, "fair_spread", 1.0)
                && x.number("cds") >= 0.0
                && (x.number("opportunity_spread") >= 0.0 || x.number("reference_tenor") > 0.0)
        });
    }
}

#[test]
fn revolver_simulation() {
    let base = inputs(&[
        ("maturity", 1.0),
        ("paths", 100.0),
        ("periods_per_year", 2.0),
    ]);
    for base in flat_and_curved(base) {
        sample("revolver-simulation", 50, &base, |x| {
            x.between(0.0, "default_probability", 1.0)
                && x.number("cds") >= 0.0
                && x.number("value_se") >= 0.0
        });
    }
}

#[test]
fn risky_bond() {
    for base in flat_and_curved(Inputs::new()) {
        sample("risky-bond", 100, &base, |x| {
            x.number("price") > 0.0
                && x.between(0.0, "duration", x.number("maturity") * (1.0 + 1e-12))
                && x.between(0.0, "default_probability", 1.0)
                && x.between(0.0, "short_spread", x.number("lambda0"))
                && x.optional("jump_low") <= x.optional("jump_high")
        });
    }
}

#[test]
fn credit_calibration() {
    let base = super::bond::quotes(&[], &[5.0]);
    sample("credit-calibration", 24, &base, |x| {
        x.number("lambda0") > 0.0
            && x.number("delta") >= 0.0
            && x.number("jump_sd") > 0.0
            && x.number("sse") >= 0.0
    });
}
