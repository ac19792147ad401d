//! What this paper's tests share.

use crate::numerics::random::Stream;
use crate::value::{Inputs, Outputs, Refusal, Request};

/// Prices through the model's guards, as a user's request would be.
pub(super) fn ask(
    model: &str,
    inputs: Inputs,
    seed: u64,
    outputs: &[&str],
) -> Result<Outputs, Refusal> {
    let request = Request::new(model, inputs)
        .with_seed(seed)
        .with_outputs(outputs.iter().copied());
    crate::models::find(model)
        .unwrap()
        .price(&[&request])
        .remove(0)
}

pub(super) fn number(outputs: &Outputs, name: &str) -> f64 {
    outputs
        .number(name)
        .unwrap_or_else(|| panic!("no `{name}` in {outputs}"))
}

pub(super) fn pick<T: Copy>(draws: &mut Stream, choices: &[T]) -> T {
    choices[(draws.uniform() * choices.len() as f64) as usize]
}
