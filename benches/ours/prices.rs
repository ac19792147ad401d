//! One batch of requests to a built-in model. The answer is each case's outputs, by name.

use serde::Deserialize;
use tieout::{Builtin, Inputs, Outputs, Pricer, Request};

use crate::{Job, Outcome};

#[derive(Deserialize)]
pub(crate) struct Batch {
    model: String,
    cases: Vec<Inputs>,
    outputs: Vec<String>,
    #[serde(default)]
    seed: u64,
}

pub(crate) fn run(job: &Job<Batch>) -> Outcome {
    let batch = &job.inputs;
    let request = |inputs: &Inputs| {
        Request::new(&batch.model, inputs.clone())
            .with_outputs(&batch.outputs)
            .with_seed(batch.seed)
    };
    let requests: Vec<Request> = batch.cases.iter().map(request).collect();
    job.time(
        || Builtin.price(&requests),
        |answers| Ok(answers?.into_iter().collect::<Result<Vec<Outputs>, _>>()?),
    )
}
