//! Any pricer, wrapped in one mistake.

use std::sync::Arc;

use super::mistake::Mistake;
use crate::pricer::{Fault, Identity, Pricer};
use crate::value::{Answer, Outputs, Refusal, Request, Signature};

/// `pricer`, making `mistake` in `model`.
#[derive(Clone, Copy)]
pub(super) struct Mistaken<'a> {
    pub(super) pricer: &'a dyn Pricer,
    pub(super) model: &'a str,
    pub(super) mistake: &'a Mistake,
    /// Whether to give the right answer where the pricer refuses the mistaken inputs.
    ///
    /// A pricer that really had the mistake would answer, so its refusal here catches nothing.
    pub(super) forgiving: bool,
}

impl Mistaken<'_> {
    fn misread(&self, request: &Request) -> Request {
        let mut misread = request.clone();
        if request.model() == self.model {
            misread.inputs = Arc::new(self.mistake.misread(&request.inputs));
        }
        misread
    }

    fn misreport(&self, request: &Request, outputs: Outputs) -> Outputs {
        if request.model() != self.model {
            return outputs;
        }
        self.mistake.misreport(&request.inputs, outputs)
    }

    /// A fault at inputs of our own making is no fault of the pricer's.
    fn ask(&self, requests: &[Request]) -> Vec<Answer> {
        let answers = self
            .pricer
            .price(requests)
            .ok()
            .filter(|answers| answers.len() == requests.len());
        answers.unwrap_or_else(|| vec![Err(Refusal::new("the pricer failed")); requests.len()])
    }
}

impl Pricer for Mistaken<'_> {
    fn identity(&self) -> Identity {
        self.pricer.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.pricer.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let misread: Vec<Request> = requests
            .iter()
            .map(|request| self.misread(request))
            .collect();
        // The square root of a negative input is nothing to send to a pricer.
        let sendable: Vec<usize> = (0..requests.len())
            .filter(|&index| {
                misread[index]
                    .inputs
                    .iter()
                    .all(|(_, value)| value.is_finite())
            })
            .collect();
        let mut answers =
            vec![Err(Refusal::new("the mistaken input is not a number")); requests.len()];
        let sent: Vec<Request> = sendable
            .iter()
            .map(|&index| misread[index].clone())
            .collect();
        for (index, answer) in sendable.into_iter().zip(self.ask(&sent)) {
            answers[index] = answer.map(|outputs| self.misreport(&requests[index], outputs));
        }
        let refused: Vec<usize> = (0..requests.len())
            .filter(|&index| answers[index].is_err())
            .collect();
        if self.forgiving && !refused.is_empty() {
            let unchanged: Vec<Request> = refused
                .iter()
                .map(|&index| requests[index].clone())
                .collect();
            for (index, answer) in refused.into_iter().zip(self.ask(&unchanged)) {
                answers[index] = answer;
            }
        }
        Ok(answers)
    }
}
