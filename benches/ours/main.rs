//! Our side of each benchmark. `benches/run.py` starts it; `benches/frame.py` gives the protocol.

mod prices;
mod protocol;

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use cpu_time::ProcessTime;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> Outcome {
    match std::env::args().nth(1).as_deref() {
        Some("prices") => prices::run(&Job::read()?),
        Some("protocol") => protocol::run(&Job::read()?),
        Some("protocol-child") => protocol::child(),
        // `cargo bench` and `cargo test` pass flags, or nothing.
        Some(name) if !name.starts_with('-') => Err(format!("no work is called `{name}`").into()),
        _ => {
            println!("Run the benchmarks with `python3 benches/run.py`.");
            Ok(())
        }
    }
}

/// What the runner asks for.
#[derive(Deserialize)]
struct Job<Inputs> {
    inputs: Inputs,
    repeats: usize,
}

impl<Inputs: DeserializeOwned> Job<Inputs> {
    fn read() -> Outcome<Self> {
        Ok(serde_json::from_reader(std::io::stdin().lock())?)
    }

    /// Times `work` after one run to warm up, and reports `answer` of its last result.
    fn time<T, Answer: Serialize>(
        &self,
        mut work: impl FnMut() -> T,
        answer: impl FnOnce(T) -> Outcome<Answer>,
    ) -> Outcome {
        let mut result = work();
        let (mut wall, mut cpu) = (Vec::new(), Vec::new());
        for _ in 0..self.repeats {
            drop(result);
            let (wall_start, cpu_start) = (Instant::now(), ProcessTime::now());
            result = black_box(work());
            wall.push(wall_start.elapsed().as_secs_f64());
            cpu.push(cpu_start.elapsed().as_secs_f64());
        }
        let peak = peak_bytes();
        let answer = answer(result)?;
        let report = json!({"answer": answer, "wall": wall, "cpu": cpu, "peak_bytes": peak});
        println!("{report}");
        Ok(())
    }
}

/// The most memory that this process has held, on Linux.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
