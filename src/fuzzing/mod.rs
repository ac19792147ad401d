//! Each parser that we wrote, as a function of arbitrary bytes that panics only on a bug.
//!
//! `tests/fuzz` hands these to libFuzzer, and the tests below run them on seeded mutations.

mod cells;
#[cfg(test)]
mod tests;
mod zips;

use std::path::Path;
use std::sync::LazyLock;

pub use self::cells::{dates, pasted};
use self::zips::Entries;
use crate::checker::Checker;
use crate::evidence::{self, Fresh, Pack, diff::Difference};
use crate::pricer::{Builtin, Fault, Identity, Pricer, serve::serve};
use crate::report::Format;
use crate::run::Run;
use crate::spec::data::{self, Wanted};
use crate::spec::expr;
use crate::value::printed::{Printed, Unit, parse_number};
use crate::value::{Diagnostic, Outputs, Refusal, Request, Signature, Value, number_text};

/// An expression is refused or has a value, and that value is never NaN or infinite.
pub fn expression(bytes: &[u8]) {
    let names = |name: &str| match name {
        "x" => Some(1.5.into()),
        "list" => Some(vec![3.0, -1.0].into()),
        "absent" => Some(Value::None),
        _ => None,
    };
    let parsed = expr::parse(&String::from_utf8_lossy(bytes));
    if let Ok(value) = parsed.and_then(|syntax| expr::evaluate(&syntax, &names)) {
        assert!(value.is_finite(), "{value}");
    }
}

/// A printed number is finite, and its canonical text reads back as the same number.
pub fn printed(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Some(printed) = Printed::parse(&text) {
        let value = printed.value(Unit::ONE);
        assert!(
            value.is_finite() && printed.last_digit(Unit::ONE) >= 0.0,
            "{text}"
        );
        assert_eq!(parse_number(&number_text(value)), Some(value), "{text}");
    }
    assert!(
        Unit::parse(&text).is_none_or(|unit| unit.apply(1.0) > 0.0),
        "{text}"
    );
}

/// A spec is refused with a message that can be shown, or else checked and reported.
pub fn spec(bytes: &[u8]) {
    with_file("spec.yaml", bytes, |path| {
        let checker = Checker::new(&Echo);
        let suite = checker.load([path])?;
        // A valid spec may ask for minutes of work, which is no bug.
        let mut properties = suite.specs.iter().flat_map(|spec| &spec.properties);
        if properties
            .all(|it| it.cases * it.section.program.legs.len() <= 1000 && it.over.len() < 6)
        {
            let run = crate::check::run(&suite, &checker.pricers, &checker.options)?;
            assert!(!run.to_string().contains('\x1b'));
            let mut json = Vec::new();
            assert!(Format::Json.write(&run, &mut json).is_ok());
            assert!(
                evidence::read_run(&json).is_ok(),
                "{}",
                String::from_utf8_lossy(&json)
            );
            use Format::{Github, Html, Junit, Markdown, Xlsx};
            for format in [Github, Html, Junit, Markdown, Xlsx] {
                assert!(format.write(&run, &mut std::io::sink()).is_ok());
            }
        }
        Ok(())
    });
}

/// A CSV or xlsx file is refused, or gives rows of the wanted width.
pub fn table(bytes: &[u8]) {
    static BOOK: LazyLock<Entries> =
        LazyLock::new(|| Entries::of(include_bytes!("../../tests/fuzz/seeds/table/stored.xlsx")));
    let edited = BOOK.edited(bytes).map(|(_, book)| book.zip());
    let bytes = edited.as_deref().unwrap_or(bytes);
    let columns = ["spot".to_owned(), "put".to_owned()];
    let wanted = Wanted {
        columns: &columns,
        ..Wanted::default()
    };
    with_file("table", bytes, |path| {
        let mut row = |_, cells: &[data::Field]| {
            assert_eq!(cells.len(), columns.len());
            Ok(())
        };
        data::read(path, "table", &wanted, &mut row).map(drop)
    });
}

/// Whatever follows a cache's first line, it opens, and an answer added to it is found again.
pub fn cache(bytes: &[u8]) {
    let content = [b"{\"tieout_cache\":1}\n", bytes].concat();
    with_file("cache", &content, |path| {
        let (pricer, request) = (Echo.identity(), Request::new("m", Outputs::new()));
        let outputs = Outputs::new().with("y", 1.0);
        let open = || crate::pricer::CacheFile::open(path).expect("a cache opens");
        open().of(&pricer).add(&request, &Ok(outputs.clone()));
        assert_eq!(open().of(&pricer).get(&request), Some(outputs));
        Ok(())
    });
}

/// Any line is an answer, a fault or chatter; and as a request it gets one line of JSON back.
pub fn answer(bytes: &[u8]) {
    bytes
        .split(|byte| *byte == b'\n')
        .for_each(crate::pricer::read_reply);
    let mut answers = Vec::new();
    if serve(&Echo, bytes, &mut answers).is_ok() {
        for line in answers
            .split(|byte| *byte == b'\n')
            .filter(|line| !line.is_empty())
        {
            assert!(serde_json::from_slice::<serde_json::Value>(line).is_ok());
        }
    }
}

/// A pack, a result, a statement or a list of signers is refused, or can be reported and compared.
/// A forged pack is refused, or can be replayed.
pub fn pack(bytes: &[u8]) {
    const SIGNED: &[u8] = include_bytes!("../../tests/fuzz/seeds/pack/signed.zip");
    static PACK: LazyLock<Entries> = LazyLock::new(|| Entries::of(SIGNED));
    static RUN: LazyLock<Run> = LazyLock::new(|| evidence::read_run(SIGNED).expect("a pack"));
    let compare = |run: &Run| {
        assert!(!run.to_string().contains('\x1b'));
        let _ = (
            Difference::between(&RUN, run),
            Difference::between(run, &RUN),
        );
    };
    match PACK.edited(bytes) {
        Some((name, pack)) if zips::vouches(name) => drop(Pack::open(&pack.zip())),
        // Specs have their own target, which bounds their work.
        Some((name, pack)) if !name.ends_with(".yaml") => {
            if let Ok(mut pack) = Pack::open(&pack.forged().zip()) {
                compare(&pack.run);
                let _ = evidence::replay(&mut pack, &Fresh::default(), &|_, _| {});
            }
        }
        _ => {
            let _ = evidence::Statement::parse(bytes);
            let _ = evidence::Signers::parse("signers", bytes);
            evidence::read_run(bytes).iter().for_each(compare);
        }
    }
}

fn with_file(name: &str, bytes: &[u8], read: impl FnOnce(&Path) -> Result<(), Diagnostic>) {
    thread_local! {
        static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a folder"));
    }
    let path = FOLDER.with(|folder| folder.path().join(name));
    std::fs::write(&path, bytes).expect("a file");
    if let Err(refusal) = read(&path) {
        assert!(!refusal.to_string().contains('\x1b'));
    }
}

/// Answers at once, so that the time goes to the parsers.
struct Echo;

impl Pricer for Echo {
    fn identity(&self) -> Identity {
        Identity::new("echo")
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        Builtin.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        let answer = |request: &Request| {
            let sum: f64 = request
                .inputs
                .iter()
                .filter_map(|(_, value)| value.as_number())
                .sum();
            Ok(request.output_names().map(|name| (name, sum)).collect())
        };
        Ok(requests.iter().map(answer).collect())
    }
}
