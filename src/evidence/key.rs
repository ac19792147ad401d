//! The signer's key.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rsa::rand_core::{CryptoRngCore, OsRng};
use rsa::{BigUint, Pkcs1v15Sign, RsaPrivateKey};
use sha2::{Digest, Sha512};
use ssh_key::private::RsaKeypair;
use ssh_key::{Algorithm, HashAlg, LineEnding, Mpint, PrivateKey, SshSig};

use super::Statement;
use crate::disk;
use crate::value::text::decode;
use crate::value::{Diagnostic, Place};

const HASH: HashAlg = HashAlg::Sha512;

pub(crate) enum SigningKey {
    Private(Box<PrivateKey>),
    /// One that only `ssh-keygen` can use: in an agent or a token, certified, or in an old format.
    External(PathBuf),
}

impl SigningKey {
    /// Reads the key at `path`, and asks for its `passphrase` if it has one.
    pub(crate) fn read(
        path: &Path,
        passphrase: impl FnOnce() -> Result<String, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, 1)?;
        let text = decode(&bytes);
        let refusal = |message| Diagnostic::new(message).at(Place::file(&shown));
        let Ok(key) = PrivateKey::from_openssh(text.trim()) else {
            let is_public = ["ssh-", "ecdsa-", "sk-"]
                .iter()
                .any(|it| text.starts_with(it));
            if is_public || text.contains("PRIVATE KEY-----") {
                return Ok(Self::External(path.to_owned()));
            }
            return Err(refusal("this is not an SSH key")
                .help("make one with `ssh-keygen -t ed25519 -f FILE`"));
        };
        if matches!(
            key.algorithm(),
            Algorithm::SkEd25519 | Algorithm::SkEcdsaSha2NistP256
        ) {
            return Ok(Self::External(path.to_owned()));
        }
        if !key.is_encrypted() {
            return Ok(Self::Private(key.into()));
        }
        match key.decrypt(passphrase()?) {
            Ok(key) => Ok(Self::Private(key.into())),
            Err(ssh_key::Error::Crypto) => Err(refusal("the passphrase does not open the key")
                .help("try again; or add the key to ssh-agent, and give its .pub file")),
            Err(_) => Ok(Self::External(path.to_owned())),
        }
    }

    /// The armoured signature over `statement`.
    pub(super) fn sign(&self, statement: &Statement) -> Result<Vec<u8>, Diagnostic> {
        let (namespace, message) = (statement.namespace(), statement.to_string());
        let signed = match self {
            Self::Private(key) => {
                sign_here(key, &namespace, message.as_bytes()).map_err(|error| error.to_string())
            }
            Self::External(path) => sign_with_openssh(path, &namespace, message.as_bytes())
                .map_err(|error| format!("ssh-keygen: {error}")),
        };
        signed.map_err(unusable)
    }
}

pub(super) fn unusable(why: String) -> Diagnostic {
    Diagnostic::new(format!("cannot sign with this key: {why}"))
        .help("give a private key, or the .pub file of one in ssh-agent: Ed25519, ECDSA, or RSA of 2048 to 4096 bits")
}

fn sign_here(key: &PrivateKey, namespace: &str, message: &[u8]) -> ssh_key::Result<Vec<u8>> {
    let signature = match key.key_data().rsa() {
        Some(pair) => {
            let signed = sign_rsa(
                pair,
                &SshSig::signed_data(namespace, HASH, message)?,
                &mut OsRng,
            )?;
            SshSig::new(key.public_key().into(), namespace, HASH, signed)?
        }
        None => key.sign(namespace, HASH, message)?,
    };
    Ok(signature.to_pem(LineEnding::LF)?.into())
}

/// ssh-key 0.6 takes the first prime twice, and so cannot sign with RSA.
///
/// `blinding` masks the number that meets the private key, so that timing tells less about it.
fn sign_rsa(
    pair: &RsaKeypair,
    data: &[u8],
    blinding: &mut impl CryptoRngCore,
) -> ssh_key::Result<ssh_key::Signature> {
    let number = |it: &Mpint| BigUint::from_bytes_be(it.as_bytes());
    let (public, private) = (&pair.public, &pair.private);
    let (n, e, d) = (number(&public.n), number(&public.e), number(&private.d));
    let primes = vec![number(&private.p), number(&private.q)];
    let signed = RsaPrivateKey::from_components(n, e, d, primes)
        .and_then(|key| {
            key.sign_with_rng(
                blinding,
                Pkcs1v15Sign::new::<Sha512>(),
                &Sha512::digest(data),
            )
        })
        .map_err(|_| ssh_key::Error::Crypto)?;
    ssh_key::Signature::new(Algorithm::Rsa { hash: Some(HASH) }, signed)
}

fn sign_with_openssh(key: &Path, namespace: &str, message: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut input = tempfile::tempfile()?;
    input.write_all(message)?;
    input.rewind()?;
    let output = Command::new("ssh-keygen")
        .args(["-q", "-Y", "sign", "-n", namespace, "-f"])
        .arg(key)
        .stdin(input)
        // It may ask for a touch or a PIN.
        .stderr(Stdio::inherit())
        .output()?;
    if !output.status.success() {
        return Err(std::io::Error::other(output.status.to_string()));
    }
    Ok(output.stdout.into_iter().filter(|c| *c != b'\r').collect())
}

#[cfg(test)]
mod tests {
    use rsa::rand_core::{CryptoRng, Error, RngCore, impls};

    use super::*;

    /// Counts the random bytes that are drawn.
    struct Counting(usize);

    impl CryptoRng for Counting {}

    impl RngCore for Counting {
        fn next_u32(&mut self) -> u32 {
            impls::next_u32_via_fill(self)
        }

        fn next_u64(&mut self) -> u64 {
            impls::next_u64_via_fill(self)
        }

        fn fill_bytes(&mut self, bytes: &mut [u8]) {
            self.0 += bytes.len();
            OsRng.fill_bytes(bytes);
        }

        fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
            self.fill_bytes(bytes);
            Ok(())
        }
    }

    #[test]
    fn an_rsa_signature_is_blinded_and_yet_always_the_same() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("key");
        let mut command = Command::new("ssh-keygen");
        command.args(["-q", "-t", "rsa", "-b", "2048", "-N", "", "-f"]);
        assert!(command.arg(&path).status().unwrap().success());
        let key = PrivateKey::read_openssh_file(&path).unwrap();
        let mut random = Counting(0);
        let mut sign = || sign_rsa(key.key_data().rsa().unwrap(), b"text", &mut random).unwrap();
        assert_eq!(sign(), sign());
        assert!(random.0 >= 2 * 2048 / 8);
    }
}
