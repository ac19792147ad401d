//! The paper's models as a caller meets them. Their reference values are in the paper's spec.

use approx::assert_relative_eq;

use crate::models::testing::price;
use crate::numerics::random::Stream;
use crate::value::{Inputs, Outputs, Value};

const NAMES: &str = "spot strike second_strike maturity extension vol rate carry fee";

/// Seeded inputs of the put, each drawn by `draw` from its name.
fn samples(count: u64, draw: impl Fn(&str, &mut Stream) -> f64) -> impl Iterator<Item = Inputs> {
    (0..count).map(move |sample| {
        let mut stream = Stream::new(2016, sample);
        NAMES
            .split(' ')
            .map(|name| (name, draw(name, &mut stream)))
            .collect()
    })
}

fn ordinary(name: &str, stream: &mut Stream) -> f64 {
    let share = stream.uniform();
    let logarithmic = |from: f64, to: f64| from * libm::pow(to / from, share);
    match name {
        "spot" | "strike" | "second_strike" => logarithmic(70.0, 140.0),
        "maturity" | "extension" => logarithmic(0.01, 30.0),
        "vol" => logarithmic(0.01, 2.0),
        "fee" => logarithmic(0.001, 20.0),
        _ => 0.3 * share - 0.1,
    }
}

fn extreme(name: &str, stream: &mut Stream) -> f64 {
    if stream.uniform() < 0.4 {
        return ordinary(name, stream);
    }
    let choices: &[f64] = match name {
        "spot" => &[1e-300, 1e-9, 100.0, 100.0, 100.0, 1e9, 1e300],
        "strike" | "second_strike" => &[1e-300, 1e-9, 100.0, 100.0, 100.0, 100.0, 1e9, 1e300],
        "rate" | "carry" => &[-1e300, -3.0, -1e-12, 0.0, 0.0, 0.0, 1e-300, 0.04, 0.04, 3.0],
        _ => &[
            0.0, 0.0, 1e-300, 1e-30, 1e-14, 1e-6, 1.0, 30.0, 400.0, 1e300,
        ],
    };
    stream.pick(choices)
}

/// Checks the outputs against their bounds and against the challenger.
fn check_put(inputs: &Inputs, outputs: &Outputs) {
    let input = |name| inputs.number(name).unwrap();
    let output = |name| outputs.number(name).unwrap();
    let (value, short, long) = (output("value"), output("short_put"), output("long_put"));
    let fee = input("fee") * libm::exp(-input("rate") * input("maturity"));
    // When the price can hardly move, the rounding of the strikes is all the accuracy there is.
    let frozen = input("vol") * input("maturity").sqrt() < 1e-5;
    let growth = libm::exp(-input("rate") * (input("maturity") + input("extension"))).max(1.0);
    let floor = f64::from(frozen) * 1e-13 * input("strike").max(input("second_strike")) * growth;
    let at_most =
        |a: f64, b: f64| a <= b + 1e-9 * value + floor + 1e-290 * input("strike").max(1.0);
    let holds = short <= value
        && at_most(long - fee - 1e-12 * long, value)
        && at_most(value, short + long)
        && (0.0..=1.0).contains(&output("premium_share"))
        && (0.0..=1.0).contains(&output("extension_probability"))
        && (input("fee") <= output("critical_fee") || output("premium") == 0.0);
    assert!(holds, "{inputs}: {outputs}");
    let [exercise, paid, extended] = ["exercise_leg", "fee_leg", "extended_leg"].map(output);
    let gap = (exercise - paid + extended - value).abs();
    assert!(
        exercise.min(paid).min(extended) >= 0.0 && at_most(gap, 1e-9 * paid),
        "{inputs}: {outputs}"
    );
    let levels = ["deep_bound", "lower_bound", "upper_bound"].map(|name| outputs.number(name));
    let levels = [levels[0], levels[1], Some(input("strike")), levels[2]];
    assert!(levels.iter().flatten().is_sorted(), "{inputs}: {outputs}");
    let challenger = price(
        "extendible-put",
        &inputs.clone().with("method", "quadrature"),
    )
    .unwrap();
    for name in ["value", "premium", "exercise_leg", "extended_leg"] {
        let (ours, theirs) = (output(name), challenger.number(name).unwrap());
        assert!(
            (ours - theirs).abs() <= 1e-9 * theirs,
            "{inputs}: {name} {ours} or {theirs}"
        );
    }
}

#[test]
fn the_put_keeps_its_bounds_and_agrees_with_its_challenger() {
    for inputs in samples(3000, ordinary) {
        check_put(&inputs, &price("extendible-put", &inputs).unwrap());
    }
}

#[test]
fn at_the_extremes_the_put_does_so_too_or_a_limit_is_named() {
    let mut answered = 0;
    for inputs in samples(6000, extreme) {
        match price("extendible-put", &inputs) {
            Ok(outputs) => {
                check_put(&inputs, &outputs);
                answered += 1;
            }
            Err(refusal) => {
                let text = refusal.to_string();
                let stated = ["` must be", ") must be", "is beyond the range"];
                assert!(
                    stated.iter().any(|words| text.contains(words)),
                    "{inputs}: {text}"
                );
            }
        }
    }
    assert!(answered > 2000, "{answered}");
}

#[test]
fn the_legs_add_up_at_exact_zeros_and_ties() {
    let tied = |name: &str, stream: &mut Stream| match name {
        "spot" | "strike" | "second_strike" => stream.pick(&[99.0, 100.0, 100.0, 101.0]),
        "rate" | "carry" => stream.pick(&[-0.04, 0.0, 0.0, 0.04]),
        "vol" => stream.pick(&[0.0, 0.03]),
        _ => stream.pick(&[0.0, 1.0]),
    };
    for inputs in samples(2000, tied) {
        check_put(&inputs, &price("extendible-put", &inputs).unwrap());
    }
}

#[test]
fn on_a_curve_the_put_is_the_flat_one_at_the_forward_rate_discounted_anew() {
    // The curve is 2% up to one year, 6% from six, and straight between.
    let zero = |time: f64| 0.02 + 0.008 * (time - 1.0).clamp(0.0, 5.0);
    for inputs in samples(500, ordinary) {
        let [first, extension] = ["maturity", "extension"].map(|name| inputs.number(name).unwrap());
        let last = first + extension;
        let forward = (zero(last) * last - zero(first) * first) / extension;
        let flat = price("extendible-put", &inputs.clone().with("rate", forward)).unwrap();
        let inputs = inputs
            .with("zero_tenors", vec![1.0, 6.0])
            .with("zero_rates", vec![0.02, 0.06]);
        let curved = price("extendible-put", &inputs).unwrap();
        for (name, value) in curved.iter() {
            let is_present_value = ["value", "premium"].contains(&name)
                || name.ends_with("_put")
                || name.ends_with("_leg");
            let factor = libm::exp(f64::from(is_present_value) * (forward - zero(first)) * first);
            match (value.as_number(), flat.number(name)) {
                (Some(ours), Some(flat)) => {
                    assert_relative_eq!(ours, factor * flat, max_relative = 1e-8, epsilon = 1e-12)
                }
                (ours, flat) => assert_eq!(ours, flat, "{name} at {inputs}"),
            }
        }
    }
}

#[test]
fn a_curve_replaces_the_rate_and_has_its_limit() {
    let curve = |rate: f64| {
        let inputs = Inputs::new()
            .with("rate", 1e9)
            .with("zero_tenors", vec![3.0]);
        price("extendible-put", &inputs.with("zero_rates", vec![rate]))
    };
    assert_eq!(
        curve(0.04).unwrap(),
        price("extendible-put", &Inputs::new()).unwrap()
    );
    let refusal = curve(51.0).unwrap_err().to_string();
    assert!(
        refusal.ends_with("`zero_rates` must be at most 100, not 102"),
        "{refusal}"
    );
}

#[test]
fn at_each_bound_the_holder_is_indifferent() {
    let mut deep_bounds = 0;
    for inputs in samples(2000, ordinary) {
        let outputs = price("extendible-put", &inputs).unwrap();
        let input = |name| inputs.number(name).unwrap();
        deep_bounds += usize::from(outputs.number("deep_bound").is_some());
        let bounds = ["deep_bound", "lower_bound", "upper_bound"].map(|name| outputs.number(name));
        for spot in bounds.into_iter().flatten().filter(|&bound| bound > 0.0) {
            let extended = (inputs.clone().with("spot", spot)).with("maturity", 0.0);
            let put = price("extendible-put", &extended)
                .unwrap()
                .number("long_put")
                .unwrap();
            let alternative = (input("strike") - spot).max(0.0);
            assert_relative_eq!(put, input("fee") + alternative, max_relative = 1e-11);
        }
    }
    assert!(deep_bounds > 50, "{deep_bounds}");
}

#[test]
fn rounding_at_a_cliff_neither_hides_the_extension_nor_stalls_the_integral() {
    // In each case the holder is sure to extend, so the value is the long put less the fee.
    #[rustfmt::skip]
    let cases = [
        // spot, strike, second_strike, maturity, extension, vol, rate, carry, fee
        [1e-9, 100.0, 100.0, 0.0, 13.143_388_528_454_759, 0.0, -3.0, 0.190_386_777_433_308_53, 0.15],
        [131.75, 131.75, 1e9, 1e-40, 400.0, 0.2, 0.093_5, 0.0, 0.0],
        [999_999_900.0, 100.0, 1e9, 1e-14, 0.0, 0.017, 0.0, 0.0, 19.0],
    ];
    for case in cases {
        let inputs: Inputs = NAMES.split(' ').zip(case).collect();
        let outputs = price("extendible-put", &inputs).unwrap();
        let [value, long] = ["value", "long_put"].map(|name| outputs.number(name).unwrap());
        assert_relative_eq!(value, long - case[8], max_relative = 1e-7, epsilon = 0.0);
        // At the second strike the gain is mostly rounding, and its integral must still end.
        let beyond = inputs.with("spot", case[2]);
        check_put(&beyond, &price("extendible-put", &beyond).unwrap());
    }
}

#[test]
fn a_tiny_vol_scales_the_free_extension() {
    // At the money and free of charge, the value tends to a multiple of the volatility.
    let per_vol = |vol: f64| {
        let inputs =
            Inputs::from_iter([("spot", 100.0), ("fee", 0.0), ("rate", 0.0), ("vol", vol)]);
        price("extendible-put", &inputs)
            .unwrap()
            .number("value")
            .unwrap()
            / vol
    };
    for vol in [1e-6, 1e-12, 1e-100, 1e-280] {
        assert_relative_eq!(
            per_vol(vol),
            100.0 / std::f64::consts::PI.sqrt(),
            max_relative = 1e-10
        );
    }
}

#[test]
fn at_the_extremes_black_keeps_its_bounds_or_overflows_by_name() {
    for mut inputs in samples(6000, extreme) {
        for name in ["second_strike", "extension", "fee"] {
            inputs.remove(name);
        }
        let input = |name| inputs.number(name).unwrap();
        let [rate, carry] = ["rate", "carry"].map(|name| input(name) * input("maturity"));
        let cash = libm::exp(libm::log(input("strike")) - rate);
        let asset = libm::exp(libm::log(input("spot")) + (carry - rate));
        let Ok(outputs) = price("black", &inputs) else {
            assert!(
                !(cash + asset).is_finite() || carry.is_infinite(),
                "{inputs}"
            );
            continue;
        };
        let [call, put] = ["call", "put"].map(|name| outputs.number(name).unwrap());
        let within =
            |price: f64, bound: f64| (0.0..=bound * (1.0 + 1e-12) + 1e-300).contains(&price);
        assert!(
            within(call, asset) && within(put, cash),
            "{inputs}: {outputs}"
        );
        let breach = (call - put) - (asset - cash);
        assert!(
            breach.abs() <= 1e-12 * asset.max(cash) + 1e-300,
            "{inputs}: {outputs}"
        );
    }
}

#[test]
fn at_the_extremes_capital_and_downgrades_follow_the_put_or_name_a_limit() {
    for (sample, mut inputs) in samples(1000, extreme).enumerate() {
        let stream = &mut Stream::new(4, sample as u64);
        let amount = stream.pick(&[0.0, 1e-300, 93.27, 1e300]);
        inputs.insert("amount", amount);
        inputs.insert("funding_proportion", stream.pick(&[0.0, 0.6, 1.0]));
        let capital = price("commitment-capital", &inputs);
        inputs.remove("spot");
        let addon = stream.pick(&[-1e300, -0.01, 0.0, 0.01, 1.0, 1e300]);
        inputs.insert("addons", vec![addon]);
        inputs.insert("probabilities", vec![stream.pick(&[1e-300, 0.1, 1.001])]);
        inputs.insert("loan_term", stream.pick(&[0.0, 1.0, 1e300]));
        inputs.insert("mapping", ["linear", "exact"][sample % 2]);
        let pairs = [
            (capital, ["capital_short", "capital"]),
            (
                price("downgrade-cost", &inputs),
                if addon < 0.0 {
                    ["put_after", "put_before"]
                } else {
                    ["put_before", "put_after"]
                },
            ),
        ];
        for (answer, names) in pairs {
            match answer {
                Ok(outputs) => {
                    let [less, more] = names.map(|name| outputs.number(name).unwrap());
                    assert!(
                        0.0 <= less && less <= more * (1.0 + 1e-9),
                        "{inputs}: {outputs}"
                    );
                }
                Err(refusal) => assert!(!refusal.to_string().contains("converge"), "{inputs}"),
            }
        }
    }
}

#[test]
fn refusals_name_the_input_and_its_limit() {
    let list = |numbers: &[f64]| Value::from(numbers.to_vec());
    let cases: [(&str, &str, Value); 13] = [
        ("extendible-put", "rate", (-51.0).into()),
        ("extendible-put", "carry", 51.0.into()),
        ("extendible-put", "vol", 1e300.into()),
        ("extendible-put", "second_strike", 1e-200.into()),
        ("extendible-put", "fee", 1e-306.into()),
        ("commitment-capital", "quoted_puts", list(&[1.9, 1.7])),
        ("downgrade-cost", "quoted_puts", list(&[1.4])),
        ("downgrade-cost", "addons", list(&[])),
        ("downgrade-cost", "addons", list(&[50.0])),
        ("downgrade-cost", "initial_addon", 1.0.into()),
        ("downgrade-cost", "probabilities", list(&[0.1, 0.2])),
        ("downgrade-cost", "probabilities", list(&[0.0])),
        ("downgrade-cost", "probabilities", list(&[9.45])),
    ];
    for (model, name, value) in cases {
        let refusal = price(model, &Inputs::new().with(name, value))
            .unwrap_err()
            .to_string();
        assert!(
            refusal.contains(&format!("`{name}`")) && refusal.contains("must"),
            "{refusal}"
        );
    }
}
