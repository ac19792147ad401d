//! The reference models as a pricer.

use super::{Fault, Identity, Pricer};
use crate::models;
use crate::value::{Answer, Diagnostic, Outputs, Refusal, Request, Signature, suggestion};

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
        if requests
            .windows(2)
            .all(|pair| pair[0].model == pair[1].model)
        {
            return Ok(price_one_model(&requests.iter().collect::<Vec<_>>()));
        }
        // Each model gets all of its requests at once, so that it can share work among them.
        let mut order: Vec<usize> = (0..requests.len()).collect();
        order.sort_by_key(|&index| requests[index].model());
        let mut answers = Vec::with_capacity(requests.len());
        for group in order.chunk_by(|&a, &b| requests[a].model == requests[b].model) {
            let batch: Vec<&Request> = group.iter().map(|&index| &requests[index]).collect();
            answers.extend(group.iter().copied().zip(price_one_model(&batch)));
        }
        answers.sort_by_key(|(index, _)| *index);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }
}

fn price_one_model(batch: &[&Request]) -> Vec<Answer> {
    let Some(name) = batch.first().map(|request| request.model()) else {
        return Vec::new();
    };
    match models::find(name) {
        Some(model) => model.price(batch),
        None => vec![Err(refusal(&Builtin::unknown_model(name))); batch.len()],
    }
}

fn refusal(problem: &Diagnostic) -> Refusal {
    let remedy = problem.remedy().unwrap_or_default();
    Refusal::new(format!("{}: {remedy}", problem.message()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Inputs;

    #[test]
    fn an_answer_does_not_depend_on_its_neighbours_in_a_batch() {
        let kinds: [(&str, &[&str]); 5] = [
            ("black", &["put"]),
            ("black", &["call"]),
            ("black", &["call", "put"]),
            ("extendible-put", &["value"]),
            ("extendible-put", &["long_put", "premium"]),
        ];
        let request = |index: usize| {
            let (model, outputs) = kinds[index / 2 % kinds.len()];
            let inputs = Inputs::new().with("spot", 90.0 + index as f64);
            let inputs = inputs.with("vol", 0.2).with("maturity", 1.0);
            Request::new(model, inputs).with_outputs(outputs.iter().copied())
        };
        let requests: Vec<Request> = (0..200).map(request).collect();
        for batch in [&requests[..0], &requests[..6], &requests] {
            let answers = Builtin.price(batch).unwrap();
            assert_eq!(answers.len(), batch.len());
            for (request, answer) in batch.iter().zip(answers) {
                let alone = Builtin.price(std::slice::from_ref(request)).unwrap();
                assert_eq!(alone, std::slice::from_ref(&answer));
                let outputs = answer.unwrap();
                let names = outputs.iter().map(|(name, _)| name);
                assert!(names.eq(request.output_names()));
            }
        }
    }
}
