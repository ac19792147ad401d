//! An SSH signature, as OpenSSH's `PROTOCOL.sshsig` defines it.
//!
//! The envelope is opened here, since `ssh_key::SshSig` cannot read one that holds a certificate.

use base64ct::{Base64, Encoding};
use ssh_key::{HashAlg, SshSig};

use super::public_key::PublicKey;
use super::wire::take_string;

pub(super) struct Signature {
    inner: SshSig,
    pub(super) key: PublicKey,
}

impl Signature {
    pub(super) fn parse(armoured: &[u8]) -> Result<Self, String> {
        let blob = unarmour(armoured);
        let fields = blob.as_deref().and_then(fields);
        let Some([key, namespace, [], hash, signature]) = fields else {
            return Err("it is not an SSH signature".to_owned());
        };
        let key = PublicKey::from_blob(key).ok_or("its key or certificate cannot be read")?;
        let read = || {
            let hash = HashAlg::new(std::str::from_utf8(hash)?)?;
            let namespace = std::str::from_utf8(namespace)?;
            SshSig::new(key.data.clone(), namespace, hash, signature.try_into()?)
        };
        let inner = read().map_err(|error| format!("it cannot be read: {error}"))?;
        Ok(Self { inner, key })
    }

    pub(super) fn namespace(&self) -> &str {
        self.inner.namespace()
    }

    /// Whether the key signed `message`, in the namespace that the signature names.
    pub(super) fn is_over(&self, message: &[u8]) -> bool {
        let key = ssh_key::PublicKey::from(self.key.data.clone());
        key.verify(self.namespace(), message, &self.inner).is_ok()
    }
}

fn unarmour(armoured: &[u8]) -> Option<Vec<u8>> {
    let body = (std::str::from_utf8(armoured).ok()?)
        .strip_prefix("-----BEGIN SSH SIGNATURE-----\n")?
        .strip_suffix("\n-----END SSH SIGNATURE-----\n")?;
    Base64::decode_vec(&body.replace('\n', "")).ok()
}

/// The key, the namespace, a reserved field, the hash's name and the signature proper.
fn fields(blob: &[u8]) -> Option<[&[u8]; 5]> {
    let mut rest = blob.strip_prefix(b"SSHSIG\0\0\0\x01")?;
    let mut next = || take_string(&mut rest);
    let fields = [next()?, next()?, next()?, next()?, next()?];
    rest.is_empty().then_some(fields)
}
