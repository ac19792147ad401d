//! `pack`, `sign`, `verify` and `diff`.

mod any_edit;
mod comparing;
mod kills;
mod misstating;
mod openssh;
mod packing;
mod replaying;
mod signing;
mod stored;
mod tampering;

use std::io::{Cursor, Read, Write};

use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;

use crate::support::{Outcome, Project, assert_stored};

const PACK: &str = "pack.zip";
const SPEC: &str = "
cases: 5
tables:
  first: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348]]}
  book: {given: [spot], expect: [call], file: ../data/book.csv}
properties:
  falls: {over: {spot: {from: 90, to: 110}}, decreasing: {put: spot}}
";
const CORRECT: &str = "{'put': round(put, 10), 'call': round(call, 10)}";

/// Names and contents, in the zip's order.
type Entries = Vec<(String, Vec<u8>)>;

fn project() -> Project {
    let project = Project::with_spec(SPEC);
    project.write("data/book.csv", "spot,call\n99,0.727\n");
    project
}

/// A project with a snapshot and an unsigned pack.
fn packed() -> Project {
    let project = project();
    project.accept(&[]).exits(0);
    project.pack(&[]).exits(0);
    project
}

/// The same, approved by a validator and an approver who are listed in `signers`.
fn signed() -> Project {
    let project = packed();
    for role in ["validator", "approver"] {
        project.enrol(role, "");
        project.approve(role, role).exits(0);
    }
    project
}

impl Project {
    fn pack(&self, arguments: &[&str]) -> Outcome {
        self.pack_to(PACK, arguments)
    }

    fn pack_to(&self, out: &str, arguments: &[&str]) -> Outcome {
        self.run(&[&["pack", "--as-of", "2026-01-31", "--out", out], arguments].concat())
    }

    /// Makes the key `name`, with further options for `ssh-keygen`.
    fn key(&self, name: &str, options: &str) {
        let line = format!("ssh-keygen -q -t ed25519 -N '' -C '' -f {name} {options}");
        self.shell(&line).exits(0);
    }

    /// Adds the key `name` to `signers` with `options`, and makes it if there is none.
    fn enrol(&self, name: &str, options: &str) {
        if !self.path(name).exists() {
            self.key(name, "");
        }
        let earlier = std::fs::read_to_string(self.path("signers")).unwrap_or_default();
        let key = self.read(&format!("{name}.pub"));
        self.write(
            "signers",
            format!("{earlier}{name}@example.com {options} {key}"),
        );
    }

    /// `tieout sign`, with the rest of its command line and with no agent to ask.
    fn sign(&self, rest: &str) -> Outcome {
        let start = "unset SSH_AUTH_SOCK TIEOUT_PASSPHRASE; tieout sign pack.zip --date 2026-02-01";
        self.shell(&format!("{start} {rest}"))
    }

    fn approve(&self, key: &str, role: &str) -> Outcome {
        self.sign(&format!("--key {key} --role {role} --decision approve"))
    }

    fn verify(&self, arguments: &[&str]) -> Outcome {
        self.run(&[&["verify", PACK], arguments].concat())
    }

    fn authenticate(&self, arguments: &[&str]) -> Outcome {
        self.verify(&[&["--signers", "signers"], arguments].concat())
    }

    /// Follows the note in `pack`, on the pack as it is now.
    fn verify_by_hand(&self, pack: &Entries) -> Outcome {
        self.write_script(pack);
        self.shell("TMPDIR=$PWD sh verify.sh pack.zip signers")
    }

    fn write_script(&self, pack: &Entries) {
        let note = text(pack, "VERIFY.txt");
        let script: Vec<&str> = note.lines().filter(|it| it.starts_with("    ")).collect();
        self.write("verify.sh", script.join("\n"));
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn entries(&self) -> Entries {
        let mut zip = zip::ZipArchive::new(Cursor::new(self.bytes(PACK))).unwrap();
        let indices = 0..zip.len();
        let read = |index| {
            let (mut entry, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
            entry.read_to_end(&mut bytes).unwrap();
            (entry.name().unwrap().into_owned(), bytes)
        };
        indices.map(read).collect()
    }

    fn repack(&self, entries: &Entries) -> &Self {
        self.write(PACK, zipped(entries).finish().unwrap().into_inner())
    }

    /// Repacks as a forger would, with a manifest to match.
    fn forge(&self, mut entries: Entries) -> &Self {
        entries.retain(|(name, _)| name != "SHA256SUMS");
        let listed = entries.iter().filter(|it| !it.0.starts_with("signatures/"));
        let lines = listed.map(|(name, bytes)| format!("{:x}  {name}\n", Sha256::digest(bytes)));
        entries.push(("SHA256SUMS".to_owned(), lines.collect::<String>().into()));
        self.repack(&entries)
    }

    /// Verifies the pack with `--replay` in a folder that holds nothing else.
    fn replay_elsewhere(&self) -> Outcome {
        let elsewhere = Project::new();
        elsewhere
            .write(PACK, self.bytes(PACK))
            .verify(&["--replay"])
    }
}

fn zipped(entries: &Entries) -> zip::ZipWriter<Cursor<Vec<u8>>> {
    let mut zip = zip::ZipWriter::new(Cursor::default());
    let stored = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in entries {
        zip.start_file(name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip
}

/// Where the entry is whose name is the shortest to begin with `start`.
#[track_caller]
fn position(entries: &Entries, start: &str) -> usize {
    let indices = (0..entries.len()).filter(|index| entries[*index].0.starts_with(start));
    (indices.min_by_key(|index| entries[*index].0.len())).expect(start)
}

#[track_caller]
fn text(entries: &Entries, name: &str) -> String {
    String::from_utf8(entries[position(entries, name)].1.clone()).unwrap()
}

/// The entries with `old`, which must be there, replaced in one of them.
#[track_caller]
fn edited(entries: &Entries, name: &str, old: &str, new: &str) -> Entries {
    let (mut edited, content) = (entries.clone(), text(entries, name));
    assert!(content.contains(old), "{name} does not hold {old}");
    edited[position(entries, name)].1 = content.replace(old, new).into();
    edited
}

impl Outcome {
    /// As [`Outcome::snapshot`], without the hashes that keys and releases change.
    #[track_caller]
    fn stored(self, name: &str) -> Self {
        let is_part = |c: char| c.is_ascii_alphanumeric() || "+/:".contains(c);
        let mask = |piece: &str| {
            let word = piece.trim_end_matches(|c| !is_part(c));
            let is_hash = word.len() >= 16 && word.chars().all(|c| c.is_ascii_hexdigit());
            if is_hash || word.starts_with("SHA256:") {
                piece.replace(word, "[hash]")
            } else {
                piece.to_owned()
            }
        };
        let masked: String = self
            .text()
            .split_inclusive(|c| !is_part(c))
            .map(mask)
            .collect();
        assert_stored(name, &format!("exit {}\n{masked}", self.code));
        self
    }
}
