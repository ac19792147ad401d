//! The signed statements in a pack: reading them, and adding one.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use ssh_key::HashAlg;

use super::archive::{Archive, Entry};
use super::layout::SIGNATURES;
use super::signature::Signature;
use super::{Flaw, Pack, SigningKey, Statement, key, statement};
use crate::disk;
use crate::value::{Diagnostic, Place};

/// A signer waits for others for this many pauses: a minute.
const PAUSES: usize = 1200;
const PAUSE: Duration = Duration::from_millis(50);

/// A statement, and a signature that is known to be over it.
pub(crate) struct SignOff {
    pub(super) statement: Statement,
    pub(super) signature: Signature,
}

impl SignOff {
    /// The key's fingerprint, as `ssh-keygen -l` prints it.
    pub(crate) fn fingerprint(&self) -> String {
        let key = &self.signature.key.data;
        key.fingerprint(HashAlg::Sha256).to_string()
    }

    /// The statement's name in a pack, which leaves room for one statement per key and role.
    fn name(&self) -> String {
        let fingerprint = self.signature.key.data.fingerprint(HashAlg::Sha256);
        let start = fingerprint.as_bytes().iter().take(8);
        let start: String = start.map(|byte| format!("{byte:02x}")).collect();
        format!("{SIGNATURES}{}-{start}.txt", self.statement.role)
    }

    fn new(statement: Statement, armoured: &[u8]) -> Result<Self, String> {
        let signature = Signature::parse(armoured)?;
        let (found, wanted) = (signature.namespace(), statement.namespace());
        if !signature.is_over(statement.to_string().as_bytes()) {
            Err("it does not match the statement".to_owned())
        } else if found != wanted {
            Err(format!("its namespace is `{found}`, not `{wanted}`"))
        } else {
            Ok(Self {
                statement,
                signature,
            })
        }
    }

    fn read(archive: &Archive, name: &str, manifest: &str) -> Result<Self, String> {
        let read = |name: &str| archive.read(name, statement::MOST_BYTES as u64);
        let (text, armoured) = (read(name)?, read(&format!("{name}.sig"))?);
        let statement =
            Statement::parse(&text).ok_or_else(|| format!("{name} is not a statement"))?;
        let sign_off = Self::new(statement, &armoured)
            .map_err(|why| format!("{name} has a bad signature: {why}"))?;
        if sign_off.statement.manifest != manifest {
            Err(format!(
                "{name} signs another manifest: the files were replaced, or it is from another pack"
            ))
        } else if sign_off.name() != name {
            Err(format!("{name} is not named for its role and key"))
        } else {
            Ok(sign_off)
        }
    }
}

/// Oldest first, if all are sound and about the manifest whose hash is `manifest`.
pub(super) fn read_all(archive: &Archive, manifest: &str) -> Result<Vec<SignOff>, Flaw> {
    let (mut sign_offs, mut faults) = (Vec::new(), Vec::new());
    for name in archive.names().filter(|name| name.starts_with(SIGNATURES)) {
        match name.strip_suffix(".txt.sig") {
            Some(stem) if archive.holds(&format!("{stem}.txt")) => {}
            Some(stem) => faults.push(format!("{stem}.txt is missing")),
            None if !name.ends_with(".txt") => faults.push(format!("{name} was added")),
            None => match SignOff::read(archive, name, manifest) {
                Ok(sign_off) => sign_offs.push(sign_off),
                Err(fault) => faults.push(fault),
            },
        }
    }
    sign_offs.sort_by_key(|sign_off| sign_off.statement.date);
    if faults.is_empty() {
        Ok(sign_offs)
    } else {
        Err(Flaw::Broken(faults))
    }
}

/// Signs `statement` and adds it to the pack at `path`, which is then the old file or the new one.
pub(crate) fn add_sign_off(
    path: &Path,
    statement: Statement,
    key: &SigningKey,
    replace: bool,
) -> Result<SignOff, Flaw> {
    let armoured = key.sign(&statement)?;
    let sign_off = SignOff::new(statement, &armoured).map_err(key::unusable)?;

    // Someone else may have signed since the pack was first read, so it is read again under a lock.
    let _lock = wait_for_lock(&disk::absolute(path).with_file_name(""))?;
    let bytes = Pack::bytes(path)?;
    let pack = Pack::open(&bytes)?;
    let (name, statement) = (sign_off.name(), &sign_off.statement);
    let refusal = |message: String| Diagnostic::new(message).at(Place::file(&disk::shown(path)));
    if pack.manifest != statement.manifest {
        return Err(refusal("the pack was replaced meanwhile".to_owned())
            .help("read the new one before you sign it")
            .into());
    } else if pack.archive.holds(&name) && !replace {
        let message = format!("this key has already signed as {}", statement.role);
        return Err(refusal(message)
            .help("pass `--replace` to withdraw that statement")
            .into());
    }
    let zip = pack.archive.with(vec![
        Entry::of_bytes(&name, statement.to_string().as_bytes())?,
        Entry::of_bytes(&format!("{name}.sig"), &armoured)?,
    ])?;
    disk::write(path, |file| file.write_all(&zip))?;
    Ok(sign_off)
}

fn wait_for_lock(folder: &Path) -> Result<std::fs::File, Diagnostic> {
    for _ in 0..PAUSES {
        match disk::lock(folder) {
            Ok(lock) => return Ok(lock),
            Err(_) => std::thread::sleep(PAUSE),
        }
    }
    disk::lock(folder)
}
