//! What every pricer offers.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::CommandLine;
use crate::value::{Outputs, Refusal, Request, Setting, Settings, Signature};

/// Anything that turns inputs into outputs: built-in code, a child process, a file of results.
pub trait Pricer: Sync {
    /// Who is answering, for reports and evidence.
    fn identity(&self) -> Identity;

    /// The model's inputs and outputs, if this pricer knows them.
    fn describe(&self, model: &str) -> Option<Signature>;

    /// One answer per request, in order. Several threads may call this at once.
    ///
    /// # Errors
    /// A [`Refusal`] concerns one request; a [`Fault`] means that the pricer itself broke.
    fn price(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault>;

    /// As [`Pricer::price`], but with no memory of earlier requests: in a new process, past any cache.
    ///
    /// It serves `--reprice`, and tells whether a failure recurs. A wrapper should pass it on.
    ///
    /// # Errors
    /// As for [`Pricer::price`].
    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault> {
        self.price(requests)
    }

    /// Called when a run has all its prices. The pricer may still be asked for another run's.
    ///
    /// # Errors
    /// A failure that shows only at the end, such as an exit status. It makes the run an error.
    fn finish(&self) -> Result<(), Fault> {
        Ok(())
    }
}

/// [`Pricer::price`] or [`Pricer::price_afresh`], for a wrapper to pass on.
pub(crate) type Ask = fn(&dyn Pricer, &[Request]) -> Result<Vec<Result<Outputs, Refusal>>, Fault>;

/// What identifies a pricer in reports and evidence.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<String>,
    /// The command line of a child process.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) command: Option<String>,
    /// The SHA-256 of each file that the pricer is known to consist of.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) files: BTreeMap<String, String>,
    /// The version of each library that the pricer says it uses.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) packages: BTreeMap<String, String>,
    /// A hash of what each argument stands for, of those that name code but no file.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) arguments: BTreeMap<String, String>,
    /// Of a pricer in `tieout.yaml`: its mappings, and any other key that no field here holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) mappings: Option<Settings>,
    /// The keys of `tieout.yaml` that say how it is run, such as `timeout`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) limits: Settings,
}

impl Identity {
    /// A pricer called `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// The identity with a version.
    #[must_use]
    pub fn with_version(mut self, version: impl Into<String>) -> Self {
        self.version = Some(version.into());
        self
    }

    /// Whether both are known to be one pricer, whatever each is called: the same command, or
    /// without one the same files, behind the same mappings for `model`.
    pub(crate) fn is_same_pricer(&self, other: &Self, model: &str) -> bool {
        let words = |it: &Self| {
            let command = CommandLine::parse(it.command.as_ref()?).ok()?;
            let mut hashes = it.files.clone();
            hashes.extend(it.arguments.clone());
            Some(command.resolved(&hashes))
        };
        let is_same_code = match (words(self), words(other)) {
            (None, None) => !self.files.is_empty() && self.files.values().eq(other.files.values()),
            (ours, theirs) => ours == theirs,
        };
        is_same_code && self.rules_for(model) == other.rules_for(model)
    }

    /// The mappings that change something for `model`, by key and name, without their spacing.
    fn rules_for(&self, model: &str) -> BTreeMap<(&str, &str), Setting> {
        let models = (self.mappings.as_ref()).and_then(|it| it.get("models")?.as_map());
        let own = models.and_then(|it| it.get(model)?.as_map());
        let mut rules = BTreeMap::new();
        for (key, setting) in self.mappings.iter().chain(own).flatten() {
            match (key.as_str(), setting) {
                ("models", Setting::Map(_)) => {}
                ("inputs" | "outputs", Setting::Map(entries)) => {
                    let entry = |(name, rule)| ((&**key, String::as_str(name)), formula(key, rule));
                    rules.extend(entries.iter().map(entry));
                }
                ("ignore", Setting::List(names)) => {
                    let names = names.iter().filter_map(Setting::as_text);
                    rules.extend(names.map(|name| ((&**key, name), Setting::Null)));
                }
                _ => drop(rules.insert((key, ""), setting.clone())),
            }
        }
        rules.retain(|(key, name), rule| match rule.as_text() {
            Some(text) if *key == "model" => text != model,
            Some(text) => text.strip_prefix('=') != Some(name),
            None => true,
        });
        rules
    }
}

/// A rule under `key` in one spelling. An output's bare name is a formula too.
fn formula(key: &str, rule: &Setting) -> Setting {
    match rule.as_text() {
        Some(text) if text.starts_with('=') => Setting::Text(text.replace(' ', "")),
        Some(name) if key == "outputs" => Setting::Text(format!("={name}")),
        _ => rule.clone(),
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if let Some(version) = &self.version {
            write!(f, " {version}")?;
        }
        match &self.command {
            Some(command) if *command != self.name => write!(f, " ({command})"),
            _ => Ok(()),
        }
    }
}

/// A pricer's failure as a whole: it crashed, hung or broke the protocol.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fault {
    pub(crate) message: String,
    /// Lines that help to find the cause: pending inputs, the end of standard error.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
}

impl Fault {
    /// A fault described by `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            notes: Vec::new(),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

impl std::error::Error for Fault {}
