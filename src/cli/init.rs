//! `tieout init`

use std::io::Write;
use std::path::PathBuf;

use super::console;
use super::exit::Exit;
use crate::disk::Staged;
use crate::value::Diagnostic;
use crate::value::text::{counted, visible};

/// The schema's place, to which the first line of each bundled spec points editors.
const SCHEMA: &str = "specs/spec.schema.json";

/// Write the bundled specs and their snapshots into a folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tieout init demo && cd demo && tieout check")]
pub(super) struct Args {
    /// The folder, which is made if need be; no file in it is ever replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(args: &Args, bundled: &[(&str, &str)]) -> Result<Exit, Diagnostic> {
    let schema = crate::spec::schema();
    let mut missing = Vec::new();
    for &(name, content) in bundled.iter().chain([&(SCHEMA, &*schema)]) {
        let path = args.folder.join(name);
        if path.symlink_metadata().is_err() {
            missing.push((path, content));
        } else if !std::fs::read(&path).is_ok_and(|found| found == content.as_bytes()) {
            let message = format!("{} exists and would be overwritten", path.display());
            return Err(Diagnostic::new(message).help("nothing was written; choose another folder"));
        }
    }
    let stage = |(path, content): &(PathBuf, &str)| {
        Staged::new(path, |out| out.write_all(content.as_bytes()))
    };
    let staged: Vec<Staged> = missing.iter().map(stage).collect::<Result<_, _>>()?;
    staged.into_iter().try_for_each(Staged::commit)?;
    let (files, folder) = (
        counted(missing.len(), "file"),
        args.folder.to_string_lossy(),
    );
    let report = format!(
        "Wrote {files} to {}. Run `tieout check` there.",
        visible(&folder)
    );
    console::print(&(report + "\n")).map(|()| Exit::Held)
}
