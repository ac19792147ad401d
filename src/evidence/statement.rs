//! What a signer states. The text is a stored format, and is signed byte for byte.

use std::fmt;

use clap::ValueEnum;
use jiff::civil::Date;

use super::manifest::is_hash;
use crate::value::Diagnostic;

const HEADING: &str = "tieout sign-off, format 1";
const LONGEST_ROLE: usize = 64;
pub(super) const MOST_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decision {
    Approve,
    Conditional,
    Reject,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    /// The SHA-256 of the pack's manifest.
    pub(crate) manifest: String,
    pub(crate) role: String,
    pub(crate) decision: Decision,
    pub(crate) date: Date,
    /// The terms of a conditional approval, or the grounds of a rejection.
    pub(crate) conditions: Vec<String>,
}

/// A role as statements spell it. It becomes part of a file's name and of a namespace.
pub(crate) fn role(typed: &str) -> Result<String, &'static str> {
    let role = typed.trim().to_ascii_lowercase();
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if (1..=LONGEST_ROLE).contains(&role.len()) && role.chars().all(allowed) {
        Ok(role)
    } else {
        Err("write a role in up to 64 letters, digits, `-` and `_`, such as `validator`")
    }
}

impl Statement {
    /// Signing in a namespace for each role lets a list of signers say who may act as what.
    pub(super) fn namespace(&self) -> String {
        format!("tieout-{}", self.role)
    }

    /// Refuses conditions that do not fit the decision, or could pass for other lines.
    pub(crate) fn validate(&self) -> Result<(), Diagnostic> {
        let is_no_line = |text: &String| text.trim().is_empty() || text.contains(char::is_control);
        let (message, remedy) = match (self.decision, self.conditions.is_empty()) {
            (Decision::Conditional, true) => (
                "a conditional approval needs its conditions",
                "add `--conditions TEXT`",
            ),
            (Decision::Approve, false) => (
                "an approval with conditions is a conditional one",
                "pass `--decision conditional`, or leave the conditions out",
            ),
            _ if self.conditions.iter().any(is_no_line) => (
                "a condition must be one line of text",
                "repeat `--conditions` for each line",
            ),
            _ if self.to_string().len() > MOST_BYTES => (
                "the statement is over the limit of 64 KiB",
                "shorten the conditions",
            ),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(message).help(remedy))
    }

    /// Reads only the very text that [`fmt::Display`] writes, so that it has one meaning.
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let text = std::str::from_utf8(bytes).ok()?;
        let mut values = text
            .lines()
            .filter_map(|line| Some(line.split_once(": ")?.1));
        let statement = Self {
            manifest: values.next().filter(|hash| is_hash(hash))?.to_owned(),
            role: role(values.next()?).ok()?,
            decision: Decision::from_str(values.next()?, false).ok()?,
            date: values.next()?.parse().ok()?,
            conditions: values.map(str::to_owned).collect(),
        };
        (statement.to_string() == text && statement.validate().is_ok()).then_some(statement)
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADING}")?;
        writeln!(f, "manifest: {}", self.manifest)?;
        writeln!(f, "role: {}", self.role)?;
        writeln!(f, "decision: {}", self.decision)?;
        writeln!(f, "date: {}", self.date)?;
        (self.conditions.iter()).try_for_each(|line| writeln!(f, "condition: {line}"))
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Approve => "approve",
            Self::Conditional => "conditional",
            Self::Reject => "reject",
        })
    }
}
