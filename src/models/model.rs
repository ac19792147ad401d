//! A built-in model: its signature, and the guards around its pricing function.

use rayon::prelude::*;

use super::Args;
use crate::value::{Answer, Inputs, Outputs, Refusal, Request, Signature, Value};

pub(crate) struct Model {
    pub(crate) signature: Signature,
    defaults: Inputs,
    pricing: Pricing,
}

/// Sets each of the outputs that it is handed.
type Fill = fn(&Args, &mut Outputs) -> Result<(), Refusal>;

enum Pricing {
    Each(fn(&Args) -> Answer),
    Filling(Fill),
    Together(fn(&[Args]) -> Vec<Answer>),
}

impl Model {
    /// A model that prices one request at a time; a batch is spread over all cores.
    pub(crate) fn new(signature: Signature, price: fn(&Args) -> Answer) -> Self {
        Self::with_pricing(signature, Pricing::Each(price))
    }

    /// Like [`Model::new`], for a formula so quick that naming each answer's outputs would show.
    pub(crate) fn filling(signature: Signature, fill: Fill) -> Self {
        Self::with_pricing(signature, Pricing::Filling(fill))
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
            Pricing::Filling(fill) => requests
                .par_iter()
                .map_init(
                    || None,
                    |last, request| {
                        let args = check(request)?;
                        let mut outputs = self.blank_outputs(request, last);
                        fill(&args, &mut outputs)?;
                        finite(request, outputs)
                    },
                )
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

    /// The outputs that `request` asks for. They share their names with the `last` if they can.
    fn blank_outputs<'a>(
        &self,
        request: &'a Request,
        last: &mut Option<(&'a Request, Outputs)>,
    ) -> Outputs {
        last.take_if(|(earlier, _)| earlier.outputs != request.outputs);
        let (_, blank) = last.get_or_insert_with(|| {
            let names = self.signature.outputs.iter().map(|output| &output.name);
            let wanted = names.filter(|name| request.wants(name));
            (request, wanted.map(|name| (name, Value::None)).collect())
        });
        blank.clone()
    }

    fn with_pricing(mut signature: Signature, pricing: Pricing) -> Self {
        for output in &mut signature.outputs {
            output.is_list.get_or_insert(false);
        }
        let inputs = signature.inputs.iter();
        let defaults = inputs.filter_map(|input| Some((&input.name, input.default.clone()?)));
        let defaults = defaults.collect();
        Self {
            signature,
            defaults,
            pricing,
        }
    }
}

/// Keeps the outputs that were asked for.
fn finish(request: &Request, mut outputs: Outputs) -> Answer {
    outputs.retain(|name| request.wants(name));
    finite(request, outputs)
}

/// Refuses rather than answer with NaN or infinity.
fn finite(request: &Request, outputs: Outputs) -> Answer {
    if let Some((name, _)) = outputs.iter().find(|(_, value)| !value.is_finite()) {
        return Err(Refusal::new(format!(
            "`{name}` is beyond the range of a number at {}",
            request.inputs
        )));
    }
    Ok(outputs)
}
