//! The reference models as a pricer.

use super::{Fault, Identity, Pricer};
use crate::models;
use crate::value::{Diagnostic, Outputs, Refusal, Request, Signature, suggestion};

/// The reference pricers that tieout ships.
#[derive(Clone, Copy, Debug, Default)]
pub struct Builtin;

impl Builtin {
    /// The name by which `--pricer` and a variant choose this pricer.
    pub(crate) const NAME: &str = "builtin";

    /// The error for a model that is not built in, whose remedy is to choose one that is.
    pub(crate) fn unknown_model(name: &str) -> Diagnostic {
        let known = models::all().iter().map(|model| &*model.signature.model);
        Diagnostic::new(format!("no built-in model is called `{name}`"))
            .help(suggestion(name, known))
    }
}

impl Pricer for Builtin {
    fn identity(&self) -> Identity {
        Identity::new(Self::NAME).with_version(env!("CARGO_PKG_VERSION"))
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        models::find(model).map(|model| model.signature.clone())
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        // Each model gets all of its requests at once, so that it can share work among them.
        let mut order: Vec<usize> = (0..requests.len()).collect();
        order.sort_by_key(|&index| requests[index].model());
        let mut answers = Vec::with_capacity(requests.len());
        for group in order.chunk_by(|&a, &b| requests[a].model == requests[b].model) {
            let batch: Vec<&Request> = group.iter().map(|&index| &requests[index]).collect();
            let name = batch[0].model();
            let priced = match models::find(name) {
                Some(model) => model.price(&batch),
                None => vec![Err(refusal(&Self::unknown_model(name))); batch.len()],
            };
            answers.extend(group.iter().copied().zip(priced));
        }
        answers.sort_by_key(|(index, _)| *index);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }
}

fn refusal(problem: &Diagnostic) -> Refusal {
    let remedy = problem.remedy().unwrap_or_default();
    Refusal::new(format!("{}: {remedy}", problem.message()))
}
