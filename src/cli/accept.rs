//! `tieout accept`

use std::path::PathBuf;
use std::process::Command;

use super::exit::Exit;
use super::pricers::{CacheArg, PricerArgs, ResultsArg, remark_reuse};
use super::selection::Selection;
use super::{console, progress};
use crate::check::snapshot::{Accepted, Approval};
use crate::disk;
use crate::report::{digest, text};
use crate::run::{Acceptance, Moved, Run, Verdict};
use crate::value::Diagnostic;
use crate::value::printed::parse_number;
use crate::value::text::{counted, significant, visible};

/// Approve drift: store today's values in the snapshots, with who accepted them and why
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout accept --reason 'First snapshot'
  tieout accept --reason 'New compiler' --up-to 1e-8
  tieout accept --reason 'Finer grid' --only 'chateau-2016/table-1-values'")]
pub(super) struct Args {
    /// Why the values may change
    #[arg(long, value_name = "TEXT")]
    reason: String,
    /// Who accepts them [default: git's user, or else the login name]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Write nothing if any value is lost, or has moved by more than this share of its size
    #[arg(long, value_name = "N", value_parser = share)]
    up_to: Option<f64>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    pricer: PricerArgs,
    #[command(flatten)]
    results: ResultsArg,
    #[command(flatten)]
    cache: CacheArg,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let by = args.by.clone().unwrap_or_else(current_user);
    let approval = Approval::new(&by, &args.reason, args.up_to)?;
    let checker = args.cache.apply(args.results.apply(args.pricer.checker()));
    let session = (args.selection.apply(checker)).prepare(&args.selection.paths)?;
    let accepted = progress::interruptible(|| session.accept(&approval))?;
    console::warn(&session.warnings());
    remark_reuse(&session.pricers);
    match accepted {
        Accepted::Written(files, run) => {
            console::print(&written(&files, &run)).map(|()| Exit::Held)
        }
        Accepted::TooFar(count, worst) => {
            console::print(&too_far(count, &worst)).map(|()| Exit::Failed)
        }
        Accepted::Unsound(run) => {
            console::write(|out, styled| text::write(&run, out, styled))?;
            console::print(match run.incomplete {
                true => "Nothing was written: the run was interrupted.\n",
                false => "Nothing was written: a snapshot holds only valid prices.\n",
            })?;
            Ok(if run.verdict() == Verdict::Error {
                Exit::PricerFailed
            } else {
                Exit::Failed
            })
        }
    }
}

fn written(files: &[(PathBuf, Option<Acceptance>)], run: &Run) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (path, entry) in files {
        let what = entry
            .as_ref()
            .map_or("dropped, since its spec is gone".to_owned(), |entry| {
                let Acceptance {
                    added,
                    changed,
                    removed,
                    ..
                } = entry;
                let worst = entry
                    .worst
                    .map(|worst| format!(" (by up to {} of their size)", significant(worst, 2)));
                format!(
                    "{added} added, {changed} changed{}, {removed} removed",
                    worst.unwrap_or_default()
                )
            });
        lines.push(format!("{}: {what}", visible(&disk::shown(path))));
    }
    if files.is_empty() {
        lines.push("Nothing has drifted, so nothing was written.".to_owned());
    }
    let failing = run.counts().get(Verdict::Fail);
    if failing > 0 {
        let checks = counted(failing, "failing check");
        lines.push(format!(
            "Accepting drift does not mend the {checks}: see `tieout check`."
        ));
    }
    lines.join("\n") + "\n"
}

fn too_far(count: usize, worst: &[Moved]) -> String {
    let listed: String = worst
        .iter()
        .map(|it| format!("  {}\n", digest::movement(it)))
        .collect();
    format!(
        "Nothing was written: {} went beyond `--up-to`. The worst:\n{listed}",
        counted(count, "value")
    )
}

fn share(text: &str) -> Result<f64, &'static str> {
    parse_number(text)
        .filter(|share| *share >= 0.0)
        .ok_or("write a share such as 1e-6 or 0.1%")
}

fn current_user() -> String {
    let git = |key: &str| {
        let output = Command::new("git")
            .args(["config", "--get", key])
            .output()
            .ok()?;
        let value = String::from_utf8_lossy(&output.stdout).trim().to_owned();
        (!value.is_empty()).then_some(value)
    };
    let login = || {
        ["USER", "USERNAME", "LOGNAME"]
            .iter()
            .find_map(|name| std::env::var(name).ok())
    };
    match (git("user.name"), git("user.email")) {
        (Some(name), Some(email)) => format!("{name} <{email}>"),
        (name, email) => (name.or(email).or_else(login))
            .filter(|name| !name.trim().is_empty())
            .unwrap_or_else(|| "unknown".to_owned()),
    }
}
