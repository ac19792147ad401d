//! The judge on toy pricers. Each test shows a way in which a wrong pricer must not pass.

mod books;
mod cells;
mod derivatives;
mod findings;
mod gaps;
mod guards;
mod noise;
mod properties;
mod record;
mod rounds;
mod search;
mod snapshots;
mod weak;

use std::path::PathBuf;

use crate::checker::Checker;
use crate::pricer::{Fault, Identity, Pricer};
use crate::run::{Check, Run, Verdict};
use crate::value::{Diagnostic, Outputs, Refusal, Request, Signature, Value};

const HEAD: &str = "\
format: 1
model: toy
models: {toy: {inputs: [x, n], outputs: [y, y_se, z, z_se]}}
inputs: {x: 1, n: 1}
";

const SECOND_ORDER: &str = "converges: {of: y, to: 0, as: n, through: [2, 4, 8], order: 2}";

/// A pricer whose answer is a function of the request.
struct Toy<F>(F);

impl<F: Fn(&Request) -> Result<Outputs, Refusal> + Sync> Pricer for Toy<F> {
    fn identity(&self) -> Identity {
        Identity::new("toy")
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        Ok(requests.iter().map(&self.0).collect())
    }
}

fn x(request: &Request) -> f64 {
    request.inputs().number("x").unwrap()
}

/// A pricer with these outputs at each `x`.
fn outputs(at: impl Fn(f64) -> Outputs + Sync) -> impl Pricer {
    Toy(move |request: &Request| Ok(at(x(request))))
}

/// A pricer with `y` as a function of `x`.
fn curve<V: Into<Value>>(y: impl Fn(f64) -> V + Sync) -> impl Pricer {
    outputs(move |x| Outputs::new().with("y", y(x)))
}

/// A pricer with `y` as a function of `x` and `n`.
fn refined(y: impl Fn(f64, f64) -> f64 + Sync) -> impl Pricer {
    Toy(move |request: &Request| {
        let n = request.inputs().number("n").unwrap();
        Ok(Outputs::new().with("y", y(x(request), n)))
    })
}

/// A folder with the spec `s.yaml`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new(body: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write(body);
        desk
    }

    fn write(&self, body: &str) {
        std::fs::create_dir_all(self.specs()).unwrap();
        std::fs::write(self.specs().join("s.yaml"), format!("{HEAD}{body}")).unwrap();
    }

    fn specs(&self) -> PathBuf {
        self.0.path().join("specs")
    }

    fn checker<'a>(&self, pricer: &'a dyn Pricer) -> Checker<'a> {
        Checker::new(pricer).snapshots(self.0.path().join("snapshots"))
    }

    fn accept(&self, checker: Checker) -> Result<(), Diagnostic> {
        checker.accept([self.specs()], "tester", "test")
    }

    fn accepted(body: &str, pricer: &dyn Pricer) -> Self {
        let desk = Self::new(body);
        desk.accept(desk.checker(pricer)).unwrap();
        desk
    }

    fn try_check(&self, checker: Checker) -> Result<Run, Diagnostic> {
        checker.as_of("2026-01-31")?.check([self.specs()])
    }

    fn check(&self, checker: Checker) -> Run {
        self.try_check(checker)
            .unwrap_or_else(|error| panic!("{error}"))
    }
}

fn run(body: &str, pricer: &dyn Pricer) -> Run {
    Desk::new(body).check(Checker::new(pricer))
}

/// The spec's one check, which must also decide the run.
#[track_caller]
fn only(body: &str, pricer: &dyn Pricer) -> Check {
    let run = run(body, pricer);
    let [check] = run.checks() else {
        panic!("{run}")
    };
    let expected = if check.verdict.is_red() {
        check.verdict
    } else {
        Verdict::Pass
    };
    assert_eq!(run.verdict(), expected);
    check.clone()
}

#[track_caller]
fn verdict(body: &str, pricer: &dyn Pricer) -> Verdict {
    only(body, pricer).verdict
}

/// A table `t` whose one cell expects `y` to be `typed`, with further keys.
fn cell(typed: &str, keys: &str) -> String {
    format!("tables: {{t: {{expect: [y], rows: [[{typed}]], {keys}}}}}\n")
}

/// A property `p` over `x` from 0 to 10, with further keys.
fn property(keys: &str) -> String {
    format!("properties: {{p: {{over: {{x: {{from: 0, to: 10}}}}, {keys}}}}}\n")
}

/// A finding `F` with these keys.
fn finding(keys: &str) -> String {
    format!("findings: {{F: {{reason: r, {keys}}}}}\n")
}
