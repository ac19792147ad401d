//! A list of allowed signers, in the format of `ssh-keygen(1)`.

use std::path::Path;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use ssh_key::public::KeyData;
use ssh_key::{Certificate, HashAlg, PublicKey};
use wildmatch::WildMatch;

use super::SignOff;
use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Place, suggestion};

const LIMIT_MIB: u64 = 64;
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
    key: KeyData,
    is_authority: bool,
    namespaces: Option<String>,
    valid_after: Option<DateTime>,
    valid_before: Option<DateTime>,
}

impl Signers {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        Self::parse(&shown, &disk::read(path, &shown, LIMIT_MIB)?)
    }

    pub(crate) fn parse(shown: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let text = decode(bytes).replace("\r\n", "\n");
        let lines = text.split(['\n', '\r']).map(str::trim).zip(1..);
        let signers: Vec<Signer> = lines
            .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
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
        sign_off: &SignOff,
        time: Timestamp,
    ) -> Result<Vec<String>, String> {
        let mut objection = "the key is not among the allowed signers".to_owned();
        for signer in &self.0 {
            let names = match &sign_off.signature.certificate {
                None if !signer.is_authority && signer.key == *sign_off.signature.key() => {
                    Ok(signer.principals.split(',').map(str::to_owned).collect())
                }
                Some(certificate)
                    if signer.is_authority && signer.key == *certificate.signature_key() =>
                {
                    signer.certified(certificate, time)
                }
                _ => continue,
            };
            match names.and_then(|names| signer.allows(sign_off, time).map(|()| names)) {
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
        let key_at = |index: usize| {
            let key = PublicKey::from_openssh(&words.get(index..index + 2)?.join(" "));
            key.ok().map(KeyData::from)
        };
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
        for option in split(options, |c| c == ',') {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            let value = value.trim_matches('"');
            let is_repeated = match &*name.to_ascii_lowercase() {
                "cert-authority" => std::mem::replace(&mut signer.is_authority, true),
                "namespaces" => signer.namespaces.replace(value.to_owned()).is_some(),
                "valid-after" => signer.valid_after.replace(moment(value)?).is_some(),
                "valid-before" => signer.valid_before.replace(moment(value)?).is_some(),
                _ => {
                    let error = Diagnostic::new(format!("unknown option `{name}`"));
                    return Err(error.help(suggestion(name, OPTIONS)));
                }
            };
            if is_repeated {
                return Err(Diagnostic::new(format!("`{name}` is given twice")).help("remove one"));
            }
        }
        Ok(signer)
    }

    fn allows(&self, sign_off: &SignOff, time: Timestamp) -> Result<(), String> {
        let (who, namespace) = (&self.principals, sign_off.signature.namespace());
        let time = Offset::UTC.to_datetime(time);
        if (self.namespaces.as_ref()).is_some_and(|list| !matches(list, namespace)) {
            Err(format!(
                "{who} may not sign in this role: the key's `namespaces` leave out `{namespace}`"
            ))
        } else if let Some(end) = self.valid_before.filter(|end| time > *end) {
            Err(format!(
                "the key of {who} expired on {}; if you know that it signed earlier, pass that day as `--as-of`",
                end.date()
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
        let authority = self.key.fingerprint(HashAlg::Sha256);
        let mut names = certificate.valid_principals().to_vec();
        names.retain(|name| matches(&self.principals, name));
        if !certificate.cert_type().is_user() || certificate.verify_signature().is_err() {
            Err("its certificate is not one that the authority gave to a user".to_owned())
        } else if certificate.validate_at(seconds, [&authority]).is_err() {
            Err("its certificate has expired, or is not yet valid; see `--as-of`".to_owned())
        } else if names.is_empty() {
            Err(format!("its certificate names none of {}", self.principals))
        } else {
            Ok(names)
        }
    }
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

/// `YYYYMMDD[HHMM[SS]][Z]`. It is always UTC here, so that a verdict holds in every time zone.
fn moment(text: &str) -> Result<DateTime, Diagnostic> {
    let digits = text.trim_end_matches(['Z', 'z']);
    let parsed = DateTime::strptime("%Y%m%d%H%M%S", format!("{digits:0<14}")).ok();
    parsed
        .filter(|_| matches!(digits.len(), 8 | 12 | 14))
        .ok_or_else(|| {
            Diagnostic::new(format!("`{text}` is not a time"))
                .help("write YYYYMMDD or YYYYMMDDHHMM")
        })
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
        let read = |text| moment(text).ok().map(|time| time.to_string());
        assert_eq!(read("20260131").unwrap(), "2026-01-31T00:00:00");
        assert_eq!(read("202601311205Z").unwrap(), "2026-01-31T12:05:00");
        assert_eq!((read("2026-01-31"), read("2026013")), (None, None));
    }
}
