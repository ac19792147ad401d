//! The options that choose a pricer.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use super::console;
use super::progress::{self, INTERRUPT};
use crate::checker::{Checker, PricerSet};
use crate::pricer::Builtin;
use crate::project;
use crate::value::text::counted;

#[derive(clap::Args)]
#[command(next_help_heading = "Pricer")]
pub(super) struct PricerArgs {
    /// A pricer named in tieout.yaml, or a command that speaks the protocol [default: builtin]
    #[arg(long, value_name = "NAME|CMD")]
    pricer: Option<String>,
    /// Let variants run this pricer of tieout.yaml (repeatable)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    with: Vec<String>,
    /// How many threads and pricer processes to use [default: a thread per core, one process]
    #[arg(long, short, value_name = "N", value_parser = jobs, allow_negative_numbers = true)]
    jobs: Option<NonZeroUsize>,
    /// The longest wait for a pricer's next answer [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    project::jobs(text).map_err(|wanted| format!("write {wanted}"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    (text.parse().ok().and_then(project::timeout)).ok_or("write a positive number of seconds")
}

impl PricerArgs {
    pub(super) fn checker(&self) -> Checker<'static> {
        let mut checker = (Checker::project().progress(&progress::record)).interrupt(&INTERRUPT);
        checker = self
            .pricer
            .as_deref()
            .into_iter()
            .fold(checker, Checker::pricer);
        checker = self
            .with
            .iter()
            .map(String::as_str)
            .fold(checker, Checker::allow);
        checker = self.jobs.into_iter().fold(checker, Checker::jobs);
        self.timeout.into_iter().fold(checker, Checker::timeout)
    }

    /// Whether any pricer is named.
    pub(super) fn names_one(&self) -> bool {
        self.pricer.is_some() || self.with.iter().any(|name| name != Builtin::NAME)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Pricer")]
pub(super) struct ResultsArg {
    /// Take the prices from this file, priced for `tieout cases`: JSON Lines, CSV or xlsx. With
    /// NAME, those of the variants' pricer of that name (repeatable)
    #[arg(long, value_name = "[NAME=]FILE")]
    results: Vec<PathBuf>,
}

impl ResultsArg {
    pub(super) fn apply<'a>(&self, checker: Checker<'a>) -> Checker<'a> {
        self.results.iter().fold(checker, |checker, path| {
            // A file's own name may hold `=`.
            let named = path.to_str().and_then(|text| text.split_once('='));
            match named.filter(|(name, _)| project::is_name(name) && !path.exists()) {
                Some((name, file)) => checker.results_of(name, file),
                None => checker.results(path),
            }
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Pricer")]
pub(super) struct CacheArg {
    /// Add each answer to this file, and reuse those that the same pricer left there
    #[arg(long, value_name = "FILE")]
    pub(super) cache: Option<PathBuf>,
}

impl CacheArg {
    pub(super) fn apply<'a>(&self, checker: Checker<'a>) -> Checker<'a> {
        self.cache.iter().fold(checker, Checker::cache)
    }
}

/// Says how many answers were reused, for a command that prints no run.
pub(super) fn remark_reuse(pricers: &PricerSet) {
    if let Some(count) = pricers.reused() {
        console::remark(&format!(
            "{} reused from the cache.",
            counted(count, "answer")
        ));
    }
}
