//! One batch of requests through a child process that does next to nothing.

use std::io::{self, BufRead, BufReader, BufWriter, Write};

use serde::Deserialize;
use tieout::{Inputs, Pricer, Process, Request};

use crate::{Job, Outcome};

#[derive(Deserialize)]
pub(crate) struct Load {
    requests: u32,
}

/// Times the whole life of the child. The answer is the sum of the prices.
pub(crate) fn run(job: &Job<Load>) -> Outcome {
    let command = format!("'{}' protocol-child", std::env::current_exe()?.display());
    let pricer = Process::new(&command)?;
    let base = Inputs::from_iter([
        ("strike", 100.0),
        ("maturity", 0.5),
        ("vol", 0.03),
        ("rate", 0.04),
        ("carry", 0.01),
    ]);
    let request = |index| {
        let inputs = base.clone().with("spot", f64::from(index) / 8.0);
        Request::new("black", inputs).with_outputs(["put"])
    };
    let requests: Vec<Request> = (0..job.inputs.requests).map(request).collect();
    job.time(
        || (pricer.price(&requests), pricer.finish()),
        |(answers, finish)| {
            finish?;
            let put = |answer: Result<tieout::Outputs, _>| answer.ok()?.number("put");
            Ok(answers?.into_iter().map(put).sum::<Option<f64>>())
        },
    )
}

/// A pricer as anyone would write it, flushing each answer: the price is half the spot.
pub(crate) fn child() -> Outcome {
    #[derive(Deserialize)]
    struct Line {
        id: u64,
        inputs: Spot,
    }
    #[derive(Deserialize)]
    struct Spot {
        spot: f64,
    }
    let mut output = BufWriter::new(io::stdout().lock());
    for line in BufReader::new(io::stdin()).lines() {
        let Line { id, inputs } = serde_json::from_str(&line?)?;
        let put = inputs.spot / 2.0;
        writeln!(output, r#"{{"id": {id}, "outputs": {{"put": {put}}}}}"#)?;
        output.flush()?;
    }
    Ok(())
}
