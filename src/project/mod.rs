//! `tieout.yaml`: the project's named pricers.

mod mapping;
mod rule;
mod spelling;
#[cfg(test)]
mod tests;
mod translated;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

pub(crate) use mapping::Mappings;
pub(crate) use spelling::Vocabulary;
pub(crate) use translated::Translated;

use crate::pricer::{Builtin, CommandLine, Identity, Process, hash_file};
use crate::spec::settings;
use crate::spec::yaml::{At, Document, Entry};
use crate::value::{Diagnostic, Place, Settings, suggestion};

pub(crate) const FILE: &str = "tieout.yaml";

/// The most threads, or processes of one pricer.
const MOST_JOBS: usize = 1024;

const PRICER_KEYS: [&str; 11] = [
    "command",
    "version",
    "files",
    "timeout",
    "jobs",
    "flushes",
    "identifies",
    "inputs",
    "outputs",
    "ignore",
    "models",
];

/// The keys that an identity holds in fields of their own.
const CODE_KEYS: [&str; 4] = ["command", "version", "files", "identifies"];
/// The keys that say how a pricer is run, and not what it is asked.
const LIMIT_KEYS: [&str; 3] = ["timeout", "jobs", "flushes"];

#[derive(Default)]
pub(crate) struct Project {
    pub(crate) pricers: BTreeMap<String, NamedPricer>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// How to run one pricer, and how to speak to it. Reading this starts nothing.
pub(crate) struct NamedPricer {
    name: String,
    place: Place,
    /// Absent for a system that can only price a file.
    command: Option<CommandLine>,
    version: Option<String>,
    files: Vec<(String, Place)>,
    timeout: Option<Duration>,
    jobs: Option<NonZeroUsize>,
    flushes: Option<bool>,
    identifies: Option<bool>,
    pub(crate) mappings: Mappings,
    /// Its keys and the project's as written, but for [`CODE_KEYS`].
    written: Settings,
}

impl Project {
    /// The current folder's project. Without the file it has no pricers.
    pub(crate) fn read() -> Result<Self, Diagnostic> {
        if !Path::new(FILE).exists() {
            return Ok(Self::default());
        }
        Self::from_document(Document::read(Path::new(FILE), FILE)?)
    }

    pub(crate) fn find(&self, name: &str) -> Result<&NamedPricer, Diagnostic> {
        self.pricers.get(name).ok_or_else(|| {
            let remedy = if !self.pricers.is_empty() {
                suggestion(name, self.pricers.keys().map(String::as_str))
            } else if Path::new("tieout.yml").exists() {
                format!("rename tieout.yml to {FILE}")
            } else {
                format!("name it under `pricers` in a {FILE} in the current folder")
            };
            Diagnostic::new(format!("{FILE} names no pricer `{name}`")).help(remedy)
        })
    }

    fn from_document(document: Document) -> Result<Self, Diagnostic> {
        let root = document.root();
        if let Some(format) = root.get("format")
            && format.as_text() != Some("1")
        {
            return Err(
                (format.error(format!("this tieout reads format 1, not {format}")))
                    .help("write `format: 1`, or install a newer tieout"),
            );
        }
        root.only_keys(&["format", "pricers"])?;
        let named = |entry: Entry| Ok((entry.name.to_owned(), NamedPricer::read(entry, root)?));
        let pricers = root.entries_of("pricers")?.into_iter().map(named);
        Ok(Self {
            pricers: pricers.collect::<Result<_, Diagnostic>>()?,
            warnings: document.warnings,
        })
    }
}

/// Whether `text` can name a pricer. A name is a folder of snapshots too, and is never a command
/// with a path or arguments, which a stranger's file could otherwise take over.
pub(crate) fn is_name(text: &str) -> bool {
    let allowed = |c: char| c.is_alphanumeric() || c == '-' || c == '_';
    text.starts_with(char::is_alphanumeric) && text.chars().all(allowed)
}

/// A wait of `seconds`, if that is one.
pub(crate) fn timeout(seconds: f64) -> Option<Duration> {
    let wait = Duration::try_from_secs_f64(seconds).ok();
    wait.filter(|wait| !wait.is_zero())
}

/// The number of jobs in `text`, or else what should have been written.
pub(crate) fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    let jobs = text.parse::<NonZeroUsize>().ok();
    (jobs.filter(|jobs| jobs.get() <= MOST_JOBS))
        .ok_or_else(|| format!("a whole number from 1 to {MOST_JOBS}"))
}

impl NamedPricer {
    fn read(Entry { name, key, value }: Entry, root: At) -> Result<Self, Diagnostic> {
        if !is_name(name) || name == Builtin::NAME {
            return Err(key
                .error(format!("a pricer cannot be called `{name}`"))
                .help(
                    "use letters, digits, `-` and `_`; `builtin` is taken by the reference pricers",
                ));
        }
        if !value.is_map() {
            return Err(value.expected("a map such as `{command: python3 pricer.py}`"));
        }
        value.only_keys(&PRICER_KEYS)?;
        let file = |at: At| Ok::<_, Diagnostic>((at.text("a file's name")?.to_owned(), at.place()));
        let version = value.get("version").map(|at| at.text("a version"));
        let files = value.items_of("files").into_iter();
        let mut written = settings(root, &["format", "pricers"]);
        written.extend(settings(value, &CODE_KEYS));
        Ok(Self {
            written,
            name: name.to_owned(),
            place: key.place(),
            command: value.get("command").map(read_command).transpose()?,
            version: version.transpose()?.map(str::to_owned),
            files: files.map(file).collect::<Result<_, _>>()?,
            timeout: value.get("timeout").map(read_timeout).transpose()?,
            jobs: value.get("jobs").map(read_jobs).transpose()?,
            flushes: value.get("flushes").map(At::flag).transpose()?,
            identifies: value.get("identifies").map(At::flag).transpose()?,
            mappings: Mappings::read(value)?,
        })
    }

    /// The pricer's command, ready to start. `jobs` and `timeout` are the command line's.
    pub(crate) fn process(
        &self,
        jobs: Option<NonZeroUsize>,
        timeout: Option<Duration>,
    ) -> Result<Process, Diagnostic> {
        let Some(command) = &self.command else {
            let message = format!("the pricer `{}` has no `command`", self.name);
            return Err(Diagnostic::new(message)
                .at(self.place.clone())
                .help("add one, or give the file that it priced with `--results`"));
        };
        // The file's number is a ceiling too, since it may stand for licences or memory.
        let jobs = jobs.into_iter().chain(self.jobs).min();
        Ok(Process::named(&self.name, command.clone())
            .with_flushing(self.flushes)
            .with_identifying(self.identifies)
            .with_limits(jobs, timeout.or(self.timeout)))
    }

    /// What the file adds to the pricer's identity, its own hash included.
    pub(crate) fn identity(&self) -> Result<Identity, Diagnostic> {
        let hash = |(name, place): &(String, Place)| match hash_file(Path::new(name)) {
            Ok(hash) => Ok((name.clone(), hash)),
            Err(error) => Err(Diagnostic::io("read", Path::new(name), &error)
                .at(place.clone())
                .help(format!("name each file by its path from {FILE}"))),
        };
        let itself = (FILE.to_owned(), self.place.clone());
        let (limits, mappings) =
            (self.written.clone().into_iter()).partition(|(key, _)| LIMIT_KEYS.contains(&&**key));
        Ok(Identity {
            mappings: Some(mappings),
            limits,
            version: self.version.clone(),
            files: (self.files.iter().chain([&itself]).map(hash)).collect::<Result<_, _>>()?,
            ..Identity::new(&self.name)
        })
    }
}

fn read_timeout(at: At) -> Result<Duration, Diagnostic> {
    let seconds = at.number().ok();
    (seconds.and_then(timeout)).ok_or_else(|| at.expected("a positive number of seconds"))
}

fn read_jobs(at: At) -> Result<NonZeroUsize, Diagnostic> {
    jobs(at.as_text().unwrap_or_default()).map_err(|wanted| at.expected(&wanted))
}

fn read_command(at: At) -> Result<CommandLine, Diagnostic> {
    let command = if at.is_list() {
        let word = |item: At| Ok(item.text("one word of the command")?.to_owned());
        let words: Result<_, Diagnostic> = at.items().into_iter().map(word).collect();
        CommandLine::of_words(words?)
    } else {
        CommandLine::parse(at.text("a command line, or a list of its words")?)
    };
    command.map_err(|problem| problem.at(at.place()))
}
