//! The command line: one file per command, each of which parses, calls the library and prints.

mod accept;
mod cases;
mod check;
mod completions;
mod console;
mod diff;
mod exit;
mod init;
mod models;
mod pack;
mod power;
mod price;
mod pricers;
mod progress;
mod selection;
mod sign;
mod verify;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::value::Diagnostic;
use exit::Exit;

/// Ties a pricer out to the document that defines it.
#[derive(Parser)]
#[command(name = "tieout", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  tieout init demo && cd demo && tieout check
  tieout check --pricer 'python3 my_pricer.py' --report report.html
  tieout price black spot=99 vol=3%

Exit codes: 0 all held; 1 a check failed or evidence did not verify;
2 the command line, a spec or a data file is invalid; 3 the pricer failed; 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Accept(accept::Args),
    Power(power::Args),
    Pack(pack::Args),
    Sign(sign::Args),
    Verify(verify::Args),
    Diff(diff::Args),
    Price(price::Args),
    Cases(cases::Args),
    Models(models::Args),
    /// Print the JSON Schema of a spec, for editors
    #[command(after_help = "Example:\n  tieout schema > specs/spec.schema.json")]
    Schema,
    Init(init::Args),
    Completions(completions::Args),
}

/// Runs the `tieout` binary, whose `init` writes the `bundled` files. Not part of the library.
#[doc(hidden)]
pub fn command_line(bundled: &[(&str, &str)]) -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome =
        threads(&matches).and_then(|pool| pool.install(|| dispatch(cli.command, bundled)));
    let exit = outcome.unwrap_or_else(|refusal| {
        console::error(&refusal);
        Exit::Invalid
    });
    let is_interrupted = progress::INTERRUPT.load(Ordering::Relaxed);
    ExitCode::from(if is_interrupted {
        Exit::Interrupted
    } else {
        exit
    } as u8)
}

/// The threads that the whole command runs on: as many as `--jobs` says, or one per core.
fn threads(matches: &ArgMatches) -> Result<rayon::ThreadPool, Diagnostic> {
    // That of a main thread, which the limits on nesting assume.
    const STACK: usize = 8 << 20;
    let jobs = (matches.subcommand()).and_then(|(_, args)| args.try_get_one("jobs").ok()?.copied());
    let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let jobs = jobs.unwrap_or(cores);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.get());
    pool.stack_size(STACK).build().map_err(|error| {
        Diagnostic::new(format!("cannot start {jobs} threads: {error}")).help("lower `--jobs`")
    })
}

fn dispatch(command: Command, bundled: &[(&str, &str)]) -> Result<Exit, Diagnostic> {
    match command {
        Command::Check(args) => check::run(&args),
        Command::Accept(args) => accept::run(&args),
        Command::Cases(args) => cases::run(&args),
        Command::Power(args) => power::run(&args),
        Command::Pack(args) => pack::run(&args),
        Command::Sign(args) => sign::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Price(args) => price::run(&args),
        Command::Models(args) => models::run(&args),
        Command::Schema => console::print(&crate::spec::schema()).map(|()| Exit::Held),
        Command::Init(args) => init::run(&args, bundled),
        Command::Completions(args) => completions::run(&args, Cli::command()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_and_every_example_parses() {
        let cli = Cli::command();
        for command in cli.get_subcommands().chain([&cli]) {
            let help = command
                .get_after_help()
                .unwrap()
                .to_string()
                .replace("\\\n", "");
            let lines = help.lines().filter(|line| line.starts_with("  "));
            let words: Vec<Vec<String>> = lines.map(|line| shlex::split(line).unwrap()).collect();
            let calls: Vec<&[String]> = (words.iter())
                .flat_map(|line| line.split(|word| ["&&", "|", ">"].contains(&&**word)))
                .filter(|call| call[0] == "tieout")
                .collect();
            let name = command.get_name();
            assert!(
                calls
                    .iter()
                    .any(|call| call[..2].iter().any(|word| word == name)),
                "{name}"
            );
            for call in calls {
                assert!(Cli::try_parse_from(call).is_ok(), "{call:?}");
            }
        }
    }
}
