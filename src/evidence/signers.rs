//! A list of allowed signers, in the format of `ssh-keygen(1)`.

use std::path::Path;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use wildmatch::WildMatch;

use super::certificate::Certificate;
use super::public_key::PublicKey;
use super::signature::Signature;
use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Place, suggestion};

pub(super) const LIMIT_MIB: u64 = 64;
const OPTIONS: [&str; 4] = [
    "cert-authority",
    "namespaces",
    "valid-after",
    "valid-before",
];
const FORM: &str =
    "write `validator@example.com ssh-ed25519 AAAA…`, with any options between the two";

pub(crate) struct Signers(Vec<Signer>);

struct Signer {
    /// Patterns, separated by commas, as `namespaces` are.
    principals: String,
    key: PublicKey,
    is_authority: bool,
    namespaces: Option<String>,
    valid_after: Option<Timestamp>,
    valid_before: Option<Timestamp>,
}

impl Signers {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        Self::parse(&shown, &disk::read(path, &shown, LIMIT_MIB)?)
    }

    pub(crate) fn parse(shown: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let text = decode(bytes);
        let signers: Vec<Signer> = entries(&text)
            .map(|(line, number)| {
                Signer::parse(line).map_err(|fault| fault.at(Place::line(shown, number)))
            })
            .collect::<Result<_, _>>()?;
        if signers.is_empty() {
            return Err(Diagnostic::new("the file lists no signer")
                .at(Place::file(shown))
                .help(FORM));
        }
        Ok(Self(signers))
    }

    /// The names of whoever signed, if the list allows that key its role at `time`; else why not.
    pub(super) fn identify(
        &self,
        signature: &Signature,
        time: Timestamp,
    ) -> Result<Vec<String>, String> {
        let mut objection = "the key is not among the allowed signers".to_owned();
        for signer in &self.0 {
            let names = match &signature.key.certificate {
                // A certificate that is listed itself is trusted as a key is, whatever it states.
                _ if !signer.is_authority && signer.key.is(&signature.key) => signer.names(),
                Some(certificate)
                    if signer.is_authority && signer.key.data == certificate.authority =>
                {
                    signer.certified(certificate, time)
                }
                _ => continue,
            };
            match names.and_then(|names| signer.allows(signature, time).map(|()| names)) {
                Ok(names) => return Ok(names),
                Err(why) => objection = why,
            }
        }
        Err(objection)
    }
}

impl Signer {
    fn parse(line: &str) -> Result<Self, Diagnostic> {
        let words = split(line, char::is_whitespace);
        let key_at = |index: usize| PublicKey::from_words(words.get(index..)?);
        let (options, key, comment) = match (key_at(1), key_at(2)) {
            (Some(key), _) => ("", key, &words[3..]),
            (None, Some(key)) => (words[1], key, &words[4..]),
            (None, None) => {
                return Err(Diagnostic::new("this line is not a name and a public key").help(FORM));
            }
        };
        // What follows a key is a comment, so a limit that is written there would not apply.
        let is_option = |word: &&&str| {
            let name = word.split_once('=').map(|(name, _)| name);
            name.is_some_and(|name| OPTIONS.iter().any(|it| it.eq_ignore_ascii_case(name)))
        };
        if let Some(option) = comment.iter().find(is_option) {
            return Err(Diagnostic::new(format!("`{option}` stands after the key"))
                .help("move it between the name and the key, where it takes effect"));
        } else if (words.len() - comment.len()..words.len()).any(|at| key_at(at).is_some()) {
            return Err(Diagnostic::new("this line holds two keys")
                .help("give each signer a line of its own"));
        }
        let mut signer = Self {
            principals: words[0].trim_matches('"').to_owned(),
            key,
            is_authority: false,
            namespaces: None,
            valid_after: None,
            valid_before: None,
        };
        if options.ends_with(',') {
            return Err(Diagnostic::new("the options end with a comma").help("remove it"));
        }
        for option in split(options, |c| c == ',') {
            let (name, typed) = option.split_once('=').unwrap_or((option, ""));
            let value = || unquoted(name, typed);
            let is_repeated = match &*name.to_ascii_lowercase() {
                "cert-authority" if name != option => {
                    return Err(Diagnostic::new(format!("`{name}` takes no value"))
                        .help("write it alone, or leave it out"));
                }
                "cert-authority" => std::mem::replace(&mut signer.is_authority, true),
                "namespaces" => signer.namespaces.replace(value()?.to_owned()).is_some(),
                "valid-after" => signer.valid_after.replace(ssh_time(value()?)?).is_some(),
                "valid-before" => signer.valid_before.replace(ssh_time(value()?)?).is_some(),
                _ => {
                    let error = Diagnostic::new(format!("unknown option `{name}`"));
                    return Err(error.help(suggestion(name, OPTIONS)));
                }
            };
            if is_repeated {
                return Err(Diagnostic::new(format!("`{name}` is given twice")).help("remove one"));
            }
        }
        if (signer.valid_after.zip(signer.valid_before)).is_some_and(|(start, end)| end <= start) {
            return Err(
                Diagnostic::new("`valid-before` is not later than `valid-after`")
                    .help("correct one of them"),
            );
        }
        Ok(signer)
    }

    /// The line's names, less its exclusions and what they exclude.
    fn names(&self) -> Result<Vec<String>, String> {
        let list = &self.principals;
        let is_name = |name: &&str| !name.trim().is_empty() && !name.trim().starts_with('!');
        let names = list.split(',').filter(is_name);
        let names: Vec<String> =
            (names.filter(|name| matches(list, name)).map(str::to_owned)).collect();
        if names.is_empty() {
            return Err(format!(
                "the key is listed under `{list}`, which excludes every name"
            ));
        }
        Ok(names)
    }

    fn allows(&self, signature: &Signature, time: Timestamp) -> Result<(), String> {
        let (who, namespace) = (&self.principals, signature.namespace());
        if (self.namespaces.as_ref()).is_some_and(|list| !matches(list, namespace)) {
            Err(format!(
                "{who} may not sign in this role: the key's `namespaces` leave out `{namespace}`"
            ))
        } else if let Some(end) = self.valid_before.filter(|end| time > *end) {
            Err(format!(
                "the key of {who} expired at {end}; if you know that it signed earlier, pass that time as `--as-of`"
            ))
        } else if let Some(start) = self.valid_after.filter(|start| time < *start) {
            Err(format!("the key of {who} is valid only from {start}"))
        } else {
            Ok(())
        }
    }

    /// The certificate's names for which this authority may vouch.
    fn certified(&self, certificate: &Certificate, time: Timestamp) -> Result<Vec<String>, String> {
        let seconds = u64::try_from(time.as_second()).unwrap_or(0);
        let mut names = certificate.principals.clone();
        names.retain(|name| matches(&self.principals, name));
        if !certificate.is_issued_to_a_user() {
            Err("its certificate is not one that the authority gave to a user".to_owned())
        } else if !certificate.term.contains(&seconds) {
            let shown = |seconds: u64| {
                let time = Timestamp::from_second(seconds.try_into().unwrap_or(i64::MAX));
                time.map_or("any time".to_owned(), |time| time.to_string())
            };
            let (start, end) = (shown(certificate.term.start), shown(certificate.term.end));
            Err(format!(
                "its certificate has expired, or is not yet valid: it runs from {start} to {end}; see `--as-of`"
            ))
        } else if names.is_empty() {
            Err(format!("its certificate names none of {}", self.principals))
        } else {
            Ok(names)
        }
    }
}

/// The lines of a list of keys that are neither blank nor comments, with their numbers.
pub(super) fn entries(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.lines().flat_map(|line| line.split('\r'));
    let lines = lines.map(str::trim).zip(1..);
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

/// An option's value. `ssh-keygen` passes over a line where it has no quotes.
fn unquoted<'a>(name: &str, typed: &'a str) -> Result<&'a str, Diagnostic> {
    let inside = typed.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    inside.filter(|it| !it.contains('"')).ok_or_else(|| {
        Diagnostic::new(format!("the value of `{name}` must stand in double quotes")).help(format!(
            "write `{name}=\"{}\"`",
            typed.replace(['"', '\''], "")
        ))
    })
}

/// The parts of `text` between separators that stand outside quotes.
fn split(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut quoted = false;
    let parts = text.split(|c| {
        quoted ^= c == '"';
        !quoted && is_separator(c)
    });
    parts.filter(|part| !part.is_empty()).collect()
}

/// Whether a pattern of the list matches, and none that starts with `!` does.
///
/// An exclusion holds whatever its case and the spaces around it, so that a slip allows nothing.
fn matches(list: &str, text: &str) -> bool {
    let admits = |pattern: &str| WildMatch::new(pattern).matches(text);
    let excludes = |pattern: &str| {
        let negated = pattern.trim().strip_prefix('!');
        negated.is_some_and(|it| WildMatch::new_case_insensitive(it.trim()).matches(text))
    };
    list.split(',').any(admits) && !list.split(',').any(excludes)
}

/// `YYYYMMDD[HHMM[SS]][Z|UTC]`. It is always UTC here, so that a verdict holds in every time zone.
fn ssh_time(text: &str) -> Result<Timestamp, Diagnostic> {
    let upper = text.to_ascii_uppercase();
    let digits = (upper.strip_suffix('Z').or(upper.strip_suffix("UTC"))).unwrap_or(&upper);
    let is_digits =
        matches!(digits.len(), 8 | 12 | 14) && digits.bytes().all(|c| c.is_ascii_digit());
    let parsed = DateTime::strptime("%Y%m%d%H%M%S", format!("{digits:0<14}")).ok();
    // The last day of 9999, which people write for "never", ends past the last timestamp.
    let time = parsed.map(|it| Offset::UTC.to_timestamp(it).unwrap_or(Timestamp::MAX));
    time.filter(|time| is_digits && time.as_second() > 0)
        .ok_or_else(|| {
            Diagnostic::new(format!("`{text}` is not a time after the start of 1970"))
                .help("write YYYYMMDD or YYYYMMDDHHMM")
        })
}

/// The time at which keys are judged: a day's start, or a time, which is UTC unless it has an offset.
pub(crate) fn verification_time(typed: &str) -> Result<Timestamp, &'static str> {
    // A civil time would drop the name of a zone in silence.
    let civil = typed.parse().ok().filter(|_| !typed.contains('['));
    (typed.parse().ok())
        .or_else(|| Offset::UTC.to_timestamp(civil?).ok())
        .or_else(|| ssh_time(typed).ok())
        .ok_or("write a day or a time, such as 2026-12-01 or 2026-12-01T12:00:00Z")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negated_pattern_overrides_the_others() {
        let list = "tieout-*,!tieout-approver";
        assert!(matches(list, "tieout-validator"));
        assert!(!matches(list, "tieout-approver") && !matches("!git", "tieout-approver"));
        assert!(!matches("tieout-*, !tieout-Approver", "tieout-approver"));
    }

    #[test]
    fn a_time_has_a_day_and_perhaps_minutes_and_seconds() {
        let read = |text| ssh_time(text).ok().map(|time| time.to_string());
        assert_eq!(read("20260131").unwrap(), "2026-01-31T00:00:00Z");
        assert_eq!(read("202601311205Z").unwrap(), "2026-01-31T12:05:00Z");
        assert_eq!((read("2026-01-31"), read("2026013")), (None, None));
    }

    #[test]
    fn the_verifier_gives_a_day_or_a_time_in_any_usual_form() {
        let read = |text| verification_time(text).ok().map(|time| time.to_string());
        assert_eq!(read("2026-12-01").unwrap(), "2026-12-01T00:00:00Z");
        for noon in [
            "2026-12-01T12:00:00Z",
            "2026-12-01 12:00",
            "2026-12-01T07:00-05:00",
            "202612011200",
            "20261201120000utc",
        ] {
            assert_eq!(read(noon).unwrap(), "2026-12-01T12:00:00Z", "{noon}");
        }
        for unclear in ["01/12/2026", "12:00", "2026-12-01T12:00[Europe/Paris]"] {
            assert_eq!(read(unclear), None, "{unclear}");
        }
    }
}
