//! A question to a pricer, and its refusal to answer.

use std::fmt;
use std::sync::Arc;

use super::{Inputs, Outputs};

/// What a pricer says to one request.
pub(crate) type Answer = Result<Outputs, Refusal>;

/// One price that a pricer is asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    // Shared, because a batch repeats the model and outputs and its checks keep the inputs.
    pub(crate) model: Arc<str>,
    pub(crate) inputs: Arc<Inputs>,
    pub(crate) seed: u64,
    pub(crate) outputs: Option<Arc<[String]>>,
}

impl Request {
    /// A request for every output of `model`, with seed 0.
    pub fn new(model: &str, inputs: Inputs) -> Self {
        Self {
            model: model.into(),
            inputs: Arc::new(inputs),
            seed: 0,
            outputs: None,
        }
    }

    /// The request with another seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The request for the named outputs only.
    #[must_use]
    pub fn with_outputs<N: Into<String>>(self, names: impl IntoIterator<Item = N>) -> Self {
        let outputs = Some(names.into_iter().map(Into::into).collect());
        Self { outputs, ..self }
    }

    /// The model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The inputs, with the defaults of a built-in model filled in.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// The seed for a simulation. Prices that are compared with each other share it.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether the output is asked for. A pricer may answer with more.
    pub fn wants(&self, output: &str) -> bool {
        self.outputs
            .as_ref()
            .is_none_or(|names| names.iter().any(|name| name == output))
    }

    /// The outputs that are asked for by name.
    pub(crate) fn output_names(&self) -> impl Iterator<Item = &str> {
        self.outputs
            .iter()
            .flat_map(|names| names.iter().map(String::as_str))
    }
}

/// A pricer's reason for not answering one request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(Arc<Reason>);

#[derive(Debug, PartialEq, Eq)]
struct Reason {
    text: String,
    /// The message and notes of a fault, if the pricer broke rather than refused.
    fault: Option<(String, Vec<String>)>,
}

impl Refusal {
    /// A refusal for `reason`, which should name the input at fault.
    pub fn new(reason: impl Into<String>) -> Self {
        let (text, fault) = (reason.into(), None);
        Self(Arc::new(Reason { text, fault }))
    }

    /// No answer, as `text` says, because of the fault with this `message` and these `notes`.
    pub(crate) fn for_fault(text: String, message: &str, notes: &[String]) -> Self {
        let fault = Some((message.to_owned(), notes.to_vec()));
        Self(Arc::new(Reason { text, fault }))
    }

    pub(crate) fn fault(&self) -> Option<&(String, Vec<String>)> {
        self.0.fault.as_ref()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

impl std::error::Error for Refusal {}
