//! The models through their public face, against closed forms, each other and their bounds.

mod bond;
mod curve;
mod domain;
mod jumps;
mod line;

use crate::models;
use crate::models::testing::{inputs, output, price};
use crate::value::{Inputs, Request};

fn refusal(model: &str, inputs: Inputs) -> String {
    price(model, &inputs).unwrap_err().to_string()
}
