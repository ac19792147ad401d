//! The models through their public face, against closed forms, each other and their bounds.

mod bond;
mod domain;
mod line;

use crate::models;
use crate::value::{Inputs, Outputs, Refusal, Request};

fn inputs(numbers: &[(&str, f64)]) -> Inputs {
    numbers.iter().copied().collect()
}

fn ask(model: &str, inputs: Inputs) -> Result<Outputs, Refusal> {
    let request = Request::new(model, inputs);
    models::find(model).unwrap().price(&[&request]).remove(0)
}

fn get(model: &str, inputs: &Inputs, output: &str) -> f64 {
    ask(model, inputs.clone()).unwrap().number(output).unwrap()
}

fn refusal(model: &str, inputs: Inputs) -> String {
    ask(model, inputs).unwrap_err().to_string()
}
