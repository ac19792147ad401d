//! A built-in model: its signature, and the guards around its pricing function.

use rayon::prelude::*;

use super::Args;
use crate::value::{Answer, Inputs, Outputs, Refusal, Request, Signature};

pub(crate) struct Model {
    pub(crate) signature: Signature,
    defaults: Inputs,
    pricing: Pricing,
}

enum Pricing {
    Each(fn(&Args) -> Answer),
    Together(fn(&[Args]) -> Vec<Answer>),
}

impl Model {
    /// A model that prices one request at a time; a batch is spread over all cores.
    pub(crate) fn new(signature: Signature, price: fn(&Args) -> Answer) -> Self {
        Self::with_pricing(signature, Pricing::Each(price))
    }

    /// A model that shares work within a batch. No answer may depend on the batch's other members.
    pub(crate) fn batched(signature: Signature, price: fn(&[Args]) -> Vec<Answer>) -> Self {
        Self::with_pricing(signature, Pricing::Together(price))
    }

    /// One answer per request, in order: finite outputs, or a refusal.
    pub(crate) fn price(&self, requests: &[&Request]) -> Vec<Answer> {
        let check = |request| Args::check(request, &self.signature, &self.defaults);
        match self.pricing {
            Pricing::Each(price) => requests
                .par_iter()
                .map(|request| finish(request, price(&check(request)?)?))
                .collect(),
            Pricing::Together(price) => {
                let mut valid = Vec::new();
                let checked: Vec<Result<(), Refusal>> = requests
                    .iter()
                    .map(|request| check(request).map(|args| valid.push(args)))
                    .collect();
                let mut answers = price(&valid).into_iter();
                let mut next = || answers.next().ok_or_else(|| Refusal::new("no answer"))?;
                std::iter::zip(requests, checked)
                    .map(|(request, checked)| finish(request, checked.and_then(|()| next())?))
                    .collect()
            }
        }
    }

    fn with_pricing(mut signature: Signature, pricing: Pricing) -> Self {
        for output in &mut signature.outputs {
            output.is_list.get_or_insert(false);
        }
        let defaults = signature.defaults();
        Self {
            signature,
            defaults,
            pricing,
        }
    }
}

/// Keeps the outputs that were asked for, and refuses rather than answer with NaN or infinity.
fn finish(request: &Request, mut outputs: Outputs) -> Answer {
    outputs.retain(|name| request.wants(name));
    if let Some((name, _)) = outputs.iter().find(|(_, value)| !value.is_finite()) {
        return Err(Refusal::new(format!(
            "`{name}` is beyond the range of a number at {}",
            request.inputs
        )));
    }
    Ok(outputs)
}
