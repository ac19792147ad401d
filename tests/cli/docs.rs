//! Runs the examples of the README and the manual, each page in a folder of its own.
//!
//! A fenced block marked `file=PATH` is written to that path. In a `console` block each `$ ` line
//! is run by `sh` with the `> ` lines that continue it, and the rest must match its output:
//! `...` skips lines, and `[exit N]` states the exit code. A page shows one real run, so keys, hashes
//! and today's date may differ. `console repo` runs in the repository.

use std::path::{Path, PathBuf};

use crate::support::{Outcome, Project, REPOSITORY, files_under, without_progress};

pub fn all_pages() -> Vec<PathBuf> {
    let repository = Path::new(REPOSITORY);
    let mut all = files_under(&repository.join("docs"), "md");
    all.push(repository.join("README.md"));
    all
}

/// Each fenced block's info string and lines.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines());
    while let Some(line) = lines.next() {
        if let Some(info) = line.strip_prefix("```") {
            blocks.push((
                info,
                lines.by_ref().take_while(|line| *line != "```").collect(),
            ));
        }
    }
    blocks
}

/// Whether two words are the same but for what changes from run to run.
fn word_matches(shown: &str, word: &str) -> bool {
    let today = jiff::Timestamp::now().to_string();
    let is_date = |it: &str| it.parse::<jiff::civil::Date>().is_ok();
    let is_key = |it: &str| it.starts_with("SHA256:");
    let is_hash = |it: &str| it.len() == 64 && it.bytes().all(|it| it.is_ascii_hexdigit());
    // The last digits of a Python pricer depend on the platform.
    let is_close = |(a, b): (f64, f64)| word.len() > 14 && (a - b).abs() < 1e-12 * b.abs();
    shown == word
        || (is_date(shown) && word == &today[..10])
        || (is_key(shown) && is_key(word))
        || (is_hash(shown) && is_hash(word))
        || (shown.parse().ok().zip(word.parse().ok())).is_some_and(is_close)
}

fn line_matches(shown: &str, line: &str) -> bool {
    let [shown, line] =
        [shown, line].map(|it| Vec::from_iter(it.trim_end().split_inclusive([' ', ',', '='])));
    let same = |(a, b): (&&str, &&str)| {
        let [a, b] = [a, b].map(|it| it.trim_matches([' ', ',', '=', '.', '(', ')']));
        word_matches(a, b)
    };
    shown.len() == line.len() && shown.iter().zip(&line).all(same)
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match patterns {
        [] => lines.iter().all(|line| line.is_empty()),
        ["...", rest @ ..] => (0..=lines.len()).any(|skip| lines_match(rest, &lines[skip..])),
        [first, rest @ ..] => {
            !lines.is_empty() && line_matches(first, lines[0]) && lines_match(rest, &lines[1..])
        }
    }
}

fn run_session(project: &Project, folder: &Path, lines: &[&str]) -> Result<(), String> {
    for step in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let continues = |pair: &&[&str]| pair[0].ends_with('\\') || pair[1].starts_with("> ");
        let (typed, expected) = step.split_at(1 + step.windows(2).take_while(continues).count());
        let typed: Vec<&str> = typed
            .iter()
            .map(|line| line.strip_prefix("> ").unwrap_or(line))
            .collect();
        let (command, mut expected) = (typed.join("\n"), expected.to_vec());
        let command = command
            .strip_prefix("$ ")
            .ok_or("a console block must start with `$ `")?;
        while expected.pop_if(|line| line.is_empty()).is_some() {}
        let exit = expected.pop_if(|line| line.starts_with("[exit "));
        let script = format!("exec 2>&1\n{command}");
        let outcome = Outcome::of(
            project
                .command("sh")
                .current_dir(folder)
                .args(["-c", &script]),
        );
        let output = without_progress(&outcome.stdout);
        let output: Vec<&str> = output.lines().collect();
        if format!("[exit {}]", outcome.code) != exit.unwrap_or("[exit 0]")
            || !lines_match(&expected, &output)
        {
            return Err(format!(
                "$ {command}\n{}[exit {}]",
                outcome.stdout, outcome.code
            ));
        }
    }
    Ok(())
}

fn run_page(path: &Path) -> Result<(), String> {
    let project = Project::new();
    for (info, lines) in blocks(&std::fs::read_to_string(path).unwrap()) {
        if let Some((_, name)) = info.split_once(" file=") {
            project.write(name, lines.join("\n") + "\n");
        } else if info.starts_with("console") {
            let folder = if info == "console repo" {
                Path::new(REPOSITORY)
            } else {
                project.root()
            };
            run_session(&project, folder, &lines)?;
        }
    }
    Ok(())
}

/// `TIEOUT_PAGE=tutorial` runs only the pages whose path holds that text.
#[test]
fn every_example_does_what_its_page_says() {
    let wanted = std::env::var("TIEOUT_PAGE").unwrap_or_default();
    let pages: Vec<PathBuf> = all_pages()
        .into_iter()
        .filter(|path| path.to_string_lossy().contains(&wanted))
        .collect();
    assert!(!pages.is_empty());
    let failure = |path: &PathBuf| {
        run_page(path)
            .err()
            .map(|output| format!("{}:\n{output}", path.display()))
    };
    let failures: Vec<String> = pages.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn the_matcher_tells_right_output_from_wrong() {
    assert!(lines_match(&["a b", "...", "z"], &["a b", "m", "n", "z"]));
    assert!(lines_match(&["key SHA256:ab"], &["key SHA256:cd"]));
    assert!(!lines_match(&["put=1.234567"], &["put=1.234568"]));
    assert!(!lines_match(&["due 2020-01-01"], &["due 2020-01-02"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
    assert!(!lines_match(&["...", "z"], &["a"]));
}
