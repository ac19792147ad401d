//! The answering side of the protocol.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::{Duration, Instant};

use serde_json::Value as Json;

use super::Pricer;
use super::wire::{self, LONGEST_LINE, Reading};
use crate::value::{Refusal, Request};

/// The size of the first batch among the lines that wait.
const FIRST_BATCH: usize = 8;

/// Batches grow while they take less than this, so that costly prices cause no long silence.
const QUICK: Duration = Duration::from_millis(250);

/// A line's id, and its request or the reason why it holds none.
type Question = (Json, Result<Request, Refusal>);

/// Answers each line of `input` on `output`, in order, until `input` ends.
///
/// Lines that have arrived together are priced together, and no answer waits for more input.
pub(crate) fn serve(
    pricer: &dyn Pricer,
    input: impl Read,
    mut output: impl Write,
) -> io::Result<()> {
    let mut input = BufReader::with_capacity(1 << 20, input);
    let (mut line, mut waiting) = (Vec::new(), Vec::new());
    for number in 1_u64.. {
        let refuse = |reason| Refusal::new(format!("line {number} is no request: {reason}"));
        match wire::read_line(&mut input, &mut line)? {
            Reading::End => break,
            Reading::TooLong => {
                input.skip_until(b'\n')?;
                let reason = format!("it is longer than {} MiB", LONGEST_LINE >> 20);
                waiting.push((Json::Null, Err(refuse(reason))));
            }
            Reading::Line if wire::trim(&line).is_empty() => {}
            Reading::Line => {
                let (id, request) = wire::read_request(wire::trim(&line));
                waiting.push((id, request.map_err(refuse)));
            }
        }
        if !input.buffer().contains(&b'\n') {
            answer_all(pricer, &waiting, &mut output)?;
            waiting.clear();
        }
    }
    Ok(())
}

fn answer_all(
    pricer: &dyn Pricer,
    mut waiting: &[Question],
    output: &mut impl Write,
) -> io::Result<()> {
    let mut size = FIRST_BATCH;
    while !waiting.is_empty() {
        let batch;
        (batch, waiting) = waiting.split_at(size.min(waiting.len()));
        let started = Instant::now();
        output.write_all(&answer(pricer, batch))?;
        output.flush()?;
        if started.elapsed() < QUICK {
            size *= 4;
        }
    }
    Ok(())
}

fn answer(pricer: &dyn Pricer, batch: &[Question]) -> Vec<u8> {
    let valid = batch.iter().filter_map(|(_, request)| request.clone().ok());
    let requests: Vec<Request> = valid.collect();
    let mut answers = pricer
        .price(&requests)
        .unwrap_or_else(|fault| vec![Err(Refusal::new(fault.to_string())); requests.len()])
        .into_iter();
    let mut lines = Vec::new();
    for (id, request) in batch {
        let answer = match request {
            Ok(_) => answers.next(),
            Err(refusal) => Some(Err(refusal.clone())),
        };
        let answer = answer.unwrap_or_else(|| Err(Refusal::new("no answer")));
        wire::write_answer(&mut lines, id, &answer);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pricer::{Fault, Identity};
    use crate::value::Answer;
    use crate::value::{Outputs, Signature};

    /// Answers with the seed and the size of the batch.
    struct Echo;

    impl Pricer for Echo {
        fn identity(&self) -> Identity {
            Identity::new("echo")
        }

        fn describe(&self, _: &str) -> Option<Signature> {
            None
        }

        fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
            let batch = Outputs::new().with("batch", requests.len() as f64);
            let echo = |request: &Request| Ok(batch.clone().with("seed", request.seed as f64));
            Ok(requests.iter().map(echo).collect())
        }
    }

    fn served(input: impl Read) -> Vec<String> {
        let mut output = Vec::new();
        serve(&Echo, input, &mut output).unwrap();
        output.lines().map(Result::unwrap).collect()
    }

    #[test]
    fn a_bad_line_gets_an_error_and_the_rest_are_answered() {
        let input = "\u{feff}{\"id\": \"a\", \"model\": \"m\"}\r\n\nhello\n\
            {\"id\": 2, \"model\": \"m\", \"inputs\": {\"x\": 1, \"x\": 2}}\n\
            {\"id\": 3, \"model\": \"m\", \"seed\": 7}";
        assert_eq!(
            served(input.as_bytes()),
            [
                r#"{"id":"a","outputs":{"batch":1,"seed":0}}"#,
                r#"{"id":null,"error":"line 3 is no request: expected a JSON object"}"#,
                r#"{"id":2,"error":"line 4 is no request: `x` is given twice"}"#,
                r#"{"id":3,"outputs":{"batch":1,"seed":7}}"#,
            ]
        );
    }

    #[test]
    fn an_endless_line_is_skipped() {
        let endless = io::repeat(b'x').take(LONGEST_LINE as u64 + 9);
        let answers = served(endless.chain(&b"\n{\"id\": 1, \"model\": \"m\"}\n"[..]));
        assert!(answers[0].contains("longer than 64 MiB"));
        assert_eq!(answers[1..], [r#"{"id":1,"outputs":{"batch":1,"seed":0}}"#]);
    }

    #[test]
    fn waiting_lines_are_priced_together() {
        let answers = served("{\"model\": \"m\"}\n".repeat(FIRST_BATCH).as_bytes());
        let together = r#"{"id":null,"outputs":{"batch":8,"seed":0}}"#;
        assert_eq!(answers, [together; FIRST_BATCH]);
    }

    #[test]
    fn a_client_that_waits_gets_its_answer() {
        let (input, mut questions) = io::pipe().unwrap();
        let (answers, output) = io::pipe().unwrap();
        let server = std::thread::spawn(move || serve(&Echo, input, io::BufWriter::new(output)));
        // The start of a second line must not hold the first answer back.
        questions
            .write_all(b"{\"id\": 1, \"model\": \"m\"}\n{\"id\"")
            .unwrap();
        let mut answers = BufReader::new(answers).lines();
        assert!(answers.next().unwrap().unwrap().starts_with(r#"{"id":1,"#));
        drop(questions);
        server.join().unwrap().unwrap();
    }
}
