//! Revoked keys, as `ssh-keygen -Y verify -r` takes them: public keys, or a revocation list (KRL).

use std::path::Path;
use std::process::Command;

use ssh_key::public::KeyData;

use super::public_key::PublicKey;
use super::signers::{LIMIT_MIB, entries};
use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Place};

pub(crate) struct Revoked(List);

enum List {
    Keys(Vec<KeyData>),
    /// Only `ssh-keygen` reads it, since a section that we misread would revoke nothing.
    Krl {
        shown: String,
        bytes: Vec<u8>,
    },
}

impl Revoked {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, LIMIT_MIB)?;
        if bytes.starts_with(b"SSHKRL") {
            return Ok(Self(List::Krl { shown, bytes }));
        }
        let key = |(line, number): (&str, usize)| {
            let words: Vec<&str> = line.split_whitespace().collect();
            let refusal = |message| Diagnostic::new(message).at(Place::line(&shown, number));
            let key = PublicKey::from_words(&words).ok_or_else(|| {
                refusal("this line is not a public key").help(
                    "write `ssh-ed25519 AAAA…` with no name before it, or make a KRL with `ssh-keygen -k`",
                )
            })?;
            // What follows a key is a comment, so a second key there would stay in force.
            if (2..words.len()).any(|at| PublicKey::from_words(&words[at..]).is_some()) {
                return Err(refusal("this line holds two keys").help("give each a line of its own"));
            }
            Ok(key.data)
        };
        let text = decode(&bytes);
        let keys = entries(&text).map(key).collect::<Result<_, _>>()?;
        Ok(Self(List::Keys(keys)))
    }

    /// Whether the key, its certificate or that certificate's authority is revoked.
    pub(super) fn covers(&self, key: &PublicKey) -> Result<bool, Diagnostic> {
        match &self.0 {
            List::Keys(keys) => {
                let mut authority = key.certificate.iter().map(|it| &it.authority);
                Ok(keys.contains(&key.data) || authority.any(|it| keys.contains(it)))
            }
            List::Krl { shown, bytes } => query_krl(bytes, key).map_err(|error| {
                Diagnostic::new(format!("ssh-keygen cannot check this KRL: {error}"))
                    .at(Place::file(shown))
                    .help("install OpenSSH and get a whole copy of the list, or list the public keys, one to a line")
            }),
        }
    }
}

fn query_krl(krl: &[u8], key: &PublicKey) -> std::io::Result<bool> {
    let folder = tempfile::tempdir()?;
    let (list, asked) = (folder.path().join("krl"), folder.path().join("key.pub"));
    std::fs::write(&list, krl)?;
    std::fs::write(&asked, format!("{key}\n"))?;
    let mut command = Command::new("ssh-keygen");
    let output = command.args(["-Q", "-f"]).args([list, asked]).output()?;
    if output.status.success() {
        Ok(false)
    } else if output.stdout.trim_ascii_end().ends_with(b"REVOKED") {
        Ok(true)
    } else {
        let complaint = String::from_utf8_lossy(output.stderr.trim_ascii());
        Err(std::io::Error::other(complaint))
    }
}
