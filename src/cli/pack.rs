//! `tieout pack`

use std::path::PathBuf;

use super::exit::Exit;
use super::verify::refuse;
use super::{check, console, progress};
use crate::checker::{Session, refuse_among};
use crate::disk;
use crate::evidence::{Pack, refuse_signed};
use crate::report::Format;
use crate::value::Diagnostic;
use crate::value::text::{counted, visible};

/// Check specs, and write the evidence as one zip to sign and keep
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "\
Examples:
  tieout pack --out 2026-q1.zip
  tieout pack --locked --pricer bank --previous 2025-q4.zip --out 2026-q1.zip

A failed run is packed too. The exit code is that of `check`.")]
pub(super) struct Args {
    /// The pack to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Report what has changed since this pack, and record its hash
    #[arg(long, value_name = "PACK")]
    previous: Option<PathBuf>,
    #[command(flatten)]
    check: check::Args,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let session = args.check.annotating(prepare(args))?;
    let mut earlier = None;
    if let Some(path) = &args.previous {
        match Pack::open(&Pack::bytes(path)?) {
            Ok(pack) => earlier = Some((pack.run, pack.manifest)),
            Err(flaw) => return refuse(path, flaw),
        }
    }
    let mut draft = (args.check).annotating(progress::interruptible(|| session.draft()))?;
    // The rows of a large table need not stay in memory while the pack is written.
    drop(session);
    if draft.run.incomplete {
        args.check.publish(&draft.run)?;
        console::remark("No pack was written: the run was interrupted.");
        return Ok(Exit::Interrupted);
    }
    if let Some((run, manifest)) = earlier {
        draft.follow(&run, &manifest);
    }
    // The terminal and any other report name files as they are called here, not in the pack.
    let published = args.check.publish(&draft.run);
    let (run, manifest) = draft.write(&args.out)?;
    published?;
    let mut lines = Vec::new();
    if let Some(previous) = &run.previous {
        lines.push(format!(
            "Since the previous pack: {} weakened, {} changed, {} moved.",
            counted(previous.weakened.len(), "check"),
            counted(previous.verdicts.len(), "verdict"),
            counted(previous.moved.len(), "value"),
        ));
    }
    let name = disk::shown(&args.out);
    lines.push(format!("Wrote {}, manifest {manifest}", visible(&name)));
    match args.check.format {
        Format::Text => console::print(&(lines.join("\n") + "\n"))?,
        _ => console::remark(&lines.join("\n")),
    }
    let exit = Exit::from(&run);
    std::mem::forget(run);
    Ok(exit)
}

fn prepare(args: &Args) -> Result<Session<'static>, Diagnostic> {
    let reports = &args.check.report;
    for output in reports.iter().chain([&args.out]) {
        refuse_among(output, args.previous.iter().cloned())?;
    }
    if reports
        .iter()
        .any(|it| disk::absolute(it) == disk::absolute(&args.out))
    {
        return Err(Diagnostic::new("`--out` and `--report` name the same file")
            .help("give each a name of its own"));
    }
    refuse_signed(&args.out)?;
    let session = args.check.prepare()?;
    session.refuse_overwriting(&args.out)?;
    Ok(session)
}
