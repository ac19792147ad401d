//! An SSH certificate, as OpenSSH's `PROTOCOL.certkeys` defines it.
//!
//! It is read here because `ssh_key::Certificate` refuses one that never expires, the default.

use std::ops::Range;

use rsa::signature::Verifier;
use ssh_key::public::KeyData;
use ssh_key::{Algorithm, PublicKey};

use super::wire::{take_string, take_u64};

/// How the name of a certificate's algorithm ends.
const SUFFIX: &[u8] = b"-cert-v01@openssh.com";
const USER: [u8; 4] = 1_u32.to_be_bytes();

pub(super) struct Certificate {
    pub(super) key: KeyData,
    pub(super) principals: Vec<String>,
    /// In seconds since 1970.
    pub(super) term: Range<u64>,
    /// The key that it names as its issuer.
    pub(super) authority: KeyData,
    is_for_user: bool,
    signed: Vec<u8>,
    signature: Vec<u8>,
}

impl Certificate {
    /// Whether the encoded key `blob` says that it is a certificate.
    pub(super) fn is_in(mut blob: &[u8]) -> bool {
        take_string(&mut blob).is_some_and(|name| name.ends_with(SUFFIX))
    }

    pub(super) fn parse(blob: &[u8]) -> Option<Self> {
        let rest = &mut &*blob;
        let name = std::str::from_utf8(take_string(rest)?).ok()?;
        let _nonce = take_string(rest)?;
        let key = take_key(&Algorithm::new_certificate(name).ok()?, rest)?;
        let (_serial, kind) = (take_u64(rest)?, rest.split_off(..USER.len())?);
        let (_id, mut names) = (take_string(rest)?, take_string(rest)?);
        let mut principals = Vec::new();
        while !names.is_empty() {
            principals.push(String::from_utf8(take_string(&mut names)?.to_vec()).ok()?);
        }
        let term = take_u64(rest)?..take_u64(rest)?;
        let _options_extensions_reserved =
            [take_string(rest)?, take_string(rest)?, take_string(rest)?];
        let authority = PublicKey::from_bytes(take_string(rest)?).ok()?.into();
        let signed = blob[..blob.len() - rest.len()].to_vec();
        let signature = take_string(rest)?.to_vec();
        rest.is_empty().then_some(Self {
            key,
            principals,
            term,
            authority,
            is_for_user: kind == USER,
            signed,
            signature,
        })
    }

    /// Whether its authority signed it, for a user and not a host.
    pub(super) fn is_issued_to_a_user(&self) -> bool {
        let signature = ssh_key::Signature::try_from(&self.signature[..]);
        self.is_for_user
            && signature.is_ok_and(|it| self.authority.verify(&self.signed, &it).is_ok())
    }
}

/// A certificate holds the fields of a public key without the name that starts one.
fn take_key(algorithm: &Algorithm, rest: &mut &[u8]) -> Option<KeyData> {
    let fields = match algorithm {
        Algorithm::Ed25519 => 1,
        Algorithm::Rsa { .. } | Algorithm::Ecdsa { .. } | Algorithm::SkEd25519 => 2,
        Algorithm::SkEcdsaSha2NistP256 => 3,
        _ => return None,
    };
    let start = *rest;
    for _ in 0..fields {
        take_string(rest)?;
    }
    let name = algorithm.as_str().as_bytes();
    let length = (name.len() as u32).to_be_bytes();
    let blob = [&length, name, &start[..start.len() - rest.len()]].concat();
    PublicKey::from_bytes(&blob).ok().map(KeyData::from)
}
