//! The options that say what to check, shared by every command that reads specs.

use std::path::PathBuf;

use jiff::civil::Date;

use crate::checker::Checker;

#[derive(clap::Args)]
pub(super) struct Selection {
    /// Specs, or folders of them
    #[arg(value_name = "PATH", default_value = "specs")]
    pub(super) paths: Vec<PathBuf>,
    /// Only the checks whose id matches, or lies below a match (repeatable)
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// The day against which waivers expire [default: today in UTC]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    as_of: Option<Date>,
    /// The folder of snapshots [default: the one beside PATH's `specs` folder, or else `snapshots`]
    #[arg(long, value_name = "DIR")]
    snapshots: Option<PathBuf>,
}

fn date(text: &str) -> Result<Date, &'static str> {
    text.parse().or(Err("write a date such as 2026-01-31"))
}

impl Selection {
    /// `checker` with these options.
    pub(super) fn apply<'a>(&self, mut checker: Checker<'a>) -> Checker<'a> {
        checker.options.as_of = self.as_of.unwrap_or(checker.options.as_of);
        let checker = self.snapshots.iter().fold(checker, Checker::snapshots);
        (self.only.iter()).fold(checker, |checker, glob| checker.only(glob))
    }
}
