//! `tieout cases`

use std::io::Write;
use std::path::PathBuf;

use super::console;
use super::exit::Exit;
use super::selection::Selection;
use crate::checker::{CaseSheet, Checker};
use crate::disk;
use crate::value::Diagnostic;
use crate::value::text::{counted, visible};

/// Export the cases that a system with no callable interface must price, for `--results`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout cases --out cases.csv
  tieout cases | python3 my_pricer.py > results.jsonl && tieout check --results results.jsonl")]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// The seed of samples and simulations; give `check` the same
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Multiply each property's search by this; 0 for no search. Give `check` the same
    #[arg(long, default_value_t = 1, value_name = "N")]
    effort: u32,
    /// Use the names and units of this pricer of tieout.yaml; give `check` the same
    #[arg(long, value_name = "NAME")]
    pricer: Option<String>,
    /// Export what variants ask of the pricer NAME instead, for `--results NAME=FILE`
    #[arg(long = "for", value_name = "NAME")]
    variant: Option<String>,
    /// The form of the cases [default: csv if `--out` ends in .csv, or else jsonl]
    #[arg(long, value_enum)]
    format: Option<Form>,
    /// Write to this file rather than to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// One request of the pricer protocol to a line
    #[value(alias = "json")]
    Jsonl,
    /// One case to a row
    Csv,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let form = form(args)?;
    let checker = args
        .selection
        .apply(Checker::project().seed(args.seed).effort(args.effort));
    let checker = args
        .pricer
        .as_deref()
        .into_iter()
        .fold(checker, Checker::pricer);
    let session = checker.prepare_export(&args.selection.paths, args.variant.as_deref())?;
    let cases = session.cases(args.variant.as_deref())?;
    console::warn(&session.warnings());
    let write = |out: &mut dyn Write| match form {
        Form::Jsonl => cases.write_lines(out),
        Form::Csv => CaseSheet::of(&cases).write(&cases, out),
    };
    let Some(path) = &args.out else {
        return console::write(|out, _| write(out)).map(|()| Exit::Held);
    };
    session.refuse_overwriting(path)?;
    disk::write(path, |out| write(out))?;
    let (shown, count) = (disk::shown(path), counted(cases.all().len(), "case"));
    console::print(&format!("{}: {count}\n", visible(&shown))).map(|()| Exit::Held)
}

fn form(args: &Args) -> Result<Form, Diagnostic> {
    let extension = args.out.as_ref().and_then(|path| path.extension());
    let extension = extension.map(|it| it.to_string_lossy().to_lowercase());
    match (args.format, extension.as_deref()) {
        (_, Some("xlsx" | "xls")) => Err(Diagnostic::new("cases are not exported as a workbook")
            .help("export a .csv file; the results may then be saved as .xlsx")),
        (Some(form), _) => Ok(form),
        (None, Some("csv")) => Ok(Form::Csv),
        (None, _) => Ok(Form::Jsonl),
    }
}
