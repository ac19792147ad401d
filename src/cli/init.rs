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

/// Write the bundled specs, or a template of a product's laws, into a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tieout init demo && cd demo && tieout check
  tieout init options --template european-option")]
pub(super) struct Args {
    /// The folder, which is made if need be; no file in it is ever replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write a product's laws, and an adapter to fill in: european-option, american-option,
    /// fixed-rate-bond, discount-curve, day-count or credit-line
    #[arg(long, value_name = "NAME")]
    template: Option<String>,
}

/// The template that a bundled file belongs to, if any, and the file's path in a project.
fn place(path: &str) -> (Option<&str>, &str) {
    (path.strip_prefix("templates/"))
        .and_then(|rest| rest.split_once('/'))
        .map_or((None, path), |(template, path)| (Some(template), path))
}

fn unknown_template(name: &str, bundled: &[(&str, &str)]) -> Diagnostic {
    let mut names: Vec<&str> = bundled.iter().filter_map(|file| place(file.0).0).collect();
    names.dedup();
    Diagnostic::new(format!("there is no template `{}`", visible(name)))
        .help(format!("choose one of {}", names.join(", ")))
}

pub(super) fn run(args: &Args, bundled: &[(&str, &str)]) -> Result<Exit, Diagnostic> {
    let template = args.template.as_deref();
    let files: Vec<(&str, &str)> = (bundled.iter())
        .filter(|(path, _)| place(path).0 == template)
        .map(|&(path, content)| (place(path).1, content))
        .collect();
    if let (Some(name), []) = (template, &*files) {
        return Err(unknown_template(name, bundled));
    }
    let schema = crate::spec::schema();
    let mut missing = Vec::new();
    for &(name, content) in files.iter().chain([&(SCHEMA, &*schema)]) {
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
    let next = match template {
        None => "Run `tieout check` there",
        Some(_) => "Fill in pricer.py, then run `tieout check --pricer mine` there",
    };
    let report = format!("Wrote {files} to {}. {next}.", visible(&folder));
    console::print(&(report + "\n")).map(|()| Exit::Held)
}
