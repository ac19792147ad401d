use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

const TOKENS: &[&str] = &[
    "0",
    "-",
    ".",
    ",",
    ";",
    ":",
    "e308",
    "e-400",
    "%",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "'",
    "\n",
    "\t",
    " ",
    "=",
    "*a",
    "&a ",
    "null",
    "none",
    "NaN",
    "−",
    "é",
    "\u{feff}",
    "\x1b",
    "\0",
    "99999999999999999999",
];

/// Runs `target` on each file in its folder of seeds, which holds every find of the fuzzer too,
/// and then on seeded edits of them.
fn exercise(name: &str, target: fn(&[u8]), cases: u32) {
    let folder = format!("{}/tests/fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"));
    let mut paths: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let seeds: Vec<Vec<u8>> = paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect();
    seeds.iter().for_each(|seed| target(seed));
    let edit = (any::<Index>(), 0..4_usize, select(TOKENS));
    let edited =
        (select(seeds), proptest::collection::vec(edit, 1..4)).prop_map(|(mut bytes, edits)| {
            for (at, removed, token) in edits {
                let start = at.index(bytes.len() + 1);
                bytes.splice(start..(start + removed).min(bytes.len()), token.bytes());
            }
            bytes
        });
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&edited, |bytes| {
        target(&bytes);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn expressions() {
    exercise("expression", super::expression, 5000);
}

#[test]
fn printed_numbers() {
    exercise("printed", super::printed, 5000);
}

#[test]
fn specs() {
    exercise("spec", super::spec, 600);
}

#[test]
fn tables() {
    exercise("table", super::table, 1500);
}

#[test]
fn dates() {
    exercise("dates", super::dates, 3000);
}

#[test]
fn pasted_tables() {
    exercise("pasted", super::pasted, 3000);
}

#[test]
fn protocol_lines() {
    exercise("answer", super::answer, 2000);
}

#[test]
fn caches() {
    exercise("cache", super::cache, 300);
}

#[test]
fn packs() {
    exercise("pack", super::pack, 500);
}
