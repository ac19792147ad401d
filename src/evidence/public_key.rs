//! A public key or a certificate, as a signature holds it and as lists of keys name it.

use std::fmt;

use base64ct::{Base64, Encoding};
use ssh_key::public::KeyData;

use super::certificate::Certificate;
use super::wire::take_string;

pub(super) struct PublicKey {
    blob: Vec<u8>,
    /// The key itself, which a certificate wraps.
    pub(super) data: KeyData,
    pub(super) certificate: Option<Certificate>,
}

impl PublicKey {
    pub(super) fn from_blob(blob: &[u8]) -> Option<Self> {
        let (data, certificate) = if Certificate::is_in(blob) {
            let certificate = Certificate::parse(blob)?;
            (certificate.key.clone(), Some(certificate))
        } else {
            (ssh_key::PublicKey::from_bytes(blob).ok()?.into(), None)
        };
        Some(Self {
            blob: blob.to_vec(),
            data,
            certificate,
        })
    }

    /// The key that the first two `words` spell, as in a `.pub` file.
    pub(super) fn from_words(words: &[&str]) -> Option<Self> {
        let [algorithm, base64] = words.first_chunk()?;
        let key = Self::from_blob(&Base64::decode_vec(base64).ok()?)?;
        (key.algorithm() == algorithm.as_bytes()).then_some(key)
    }

    /// Whether both are the same bare key, or the same certificate.
    pub(super) fn is(&self, other: &Self) -> bool {
        match (&self.certificate, &other.certificate) {
            (None, None) => self.data == other.data,
            _ => self.blob == other.blob,
        }
    }

    fn algorithm(&self) -> &[u8] {
        take_string(&mut &self.blob[..]).unwrap_or_default()
    }
}

/// The line of a `.pub` file.
impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let algorithm = String::from_utf8_lossy(self.algorithm());
        write!(f, "{algorithm} {}", Base64::encode_string(&self.blob))
    }
}
