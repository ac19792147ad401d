//! What the models' tests share: pricing through the guards, as a user's request would be.

use crate::value::{Answer, Inputs, Request};

pub(super) fn inputs(numbers: &[(&str, f64)]) -> Inputs {
    numbers.iter().copied().collect()
}

pub(super) fn answer(request: &Request) -> Answer {
    let model = super::find(request.model()).unwrap();
    model.price(&[request]).remove(0)
}

/// Every output.
pub(super) fn price(model: &str, inputs: &Inputs) -> Answer {
    answer(&Request::new(model, inputs.clone()))
}

/// One output of a request that must be answered with a number.
pub(super) fn output(model: &str, inputs: &Inputs, name: &str) -> f64 {
    price(model, inputs).unwrap().number(name).unwrap()
}
