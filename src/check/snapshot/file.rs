//! The snapshot file: JSON with one value to a line, so that a review shows each that moved.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::values::{Values, is_gap};
use crate::check::Options;
use crate::check::repeat::accept_command;
use crate::disk;
use crate::run::{Acceptance, Check, Kind, Verdict, refuse_other_format};
use crate::spec::Suite;
use crate::value::text::counted;
use crate::value::{Diagnostic, Place};

const FORMAT: u32 = 1;
const LIMIT_MIB: u64 = 4096;

#[derive(Default)]
pub(in crate::check) struct Snapshot {
    pub(super) path: PathBuf,
    /// The way from the snapshot's folder to its spec.
    pub(super) spec: String,
    pub(in crate::check) accepted: Vec<Acceptance>,
    /// The outputs, and the gaps under findings.
    pub(super) values: Values,
    /// Whether it was written before snapshots held gaps, so that it cannot be expected to.
    pub(super) predates_gaps: bool,
}

#[derive(Deserialize)]
struct Stored {
    format: u32,
    spec: String,
    accepted: Vec<Acceptance>,
    gaps: Option<Values>,
    values: Values,
}

/// Where the snapshot of the spec `name` is kept.
pub(crate) fn path_of(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.json"))
}

/// The snapshots that exist for the suite's specs, by name.
pub(in crate::check) fn read_all<'a>(
    suite: &'a Suite,
    folder: Option<&Path>,
) -> Result<BTreeMap<&'a str, Snapshot>, Diagnostic> {
    let paths = suite
        .specs
        .iter()
        .filter_map(|spec| Some((&*spec.name, path_of(folder?, &spec.name))));
    // A path that cannot be looked at is read, so that the reason is reported.
    let present = paths.filter(|(_, path)| !matches!(path.try_exists(), Ok(false)));
    present
        .map(|(name, path)| Ok((name, Snapshot::read(&path)?)))
        .collect()
}

/// The snapshots whose spec lay within the run's paths and filter, and is gone.
pub(in crate::check) fn orphans(suite: &Suite, folder: &Path, options: &Options) -> Vec<Snapshot> {
    let roots: Vec<PathBuf> = suite
        .roots
        .iter()
        .map(|root| disk::absolute(root))
        .collect();
    let listing = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
    paths.sort();
    paths.retain(|path| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        path.extension()
            .is_some_and(|extension| extension == "json")
            && options.selects(&name)
            && suite.specs.iter().all(|spec| spec.name != name)
    });
    // Other JSON in the folder is not ours to judge.
    let snapshots = paths.iter().filter_map(|path| Snapshot::read(path).ok());
    snapshots
        .filter(|snapshot| {
            let spec = disk::absolute(&folder.join(&snapshot.spec));
            roots.iter().any(|root| spec.starts_with(root))
        })
        .collect()
}

impl Snapshot {
    fn read(path: &Path) -> Result<Self, Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, LIMIT_MIB)?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let parsed = serde_json::from_str::<Stored>(&text);
        if !parsed.as_ref().is_ok_and(|stored| stored.format == FORMAT) {
            refuse_other_format(text.as_bytes(), "snapshots", FORMAT)
                .map_err(|refusal| refusal.at(Place::file(&shown)))?;
        }
        let stored = parsed.map_err(|error| damaged(&shown, &text, &error))?;
        Ok(Self {
            path: path.to_owned(),
            spec: stored.spec,
            accepted: stored.accepted,
            predates_gaps: stored.gaps.is_none(),
            values: stored.values.merged(stored.gaps.unwrap_or_default()),
        })
    }

    pub(in crate::check) fn holds_section(&self, name: &str) -> bool {
        let mut keys = self.values.iter().map(|(key, _)| key.split('/').next());
        keys.any(|section| section == Some(name))
    }

    pub(in crate::check) fn holds(&self, key: &str) -> bool {
        self.values.position(key).is_some()
    }

    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{{\n  \"format\": {FORMAT},\n  \"spec\": ")?;
        serde_json::to_writer(&mut *out, &self.spec)?;
        write!(out, ",\n  \"accepted\": [")?;
        for (index, acceptance) in self.accepted.iter().enumerate() {
            write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
            serde_json::to_writer(&mut *out, acceptance)?;
        }
        write!(out, "\n  ]")?;
        self.write_values(out)?;
        write!(out, "\n}}\n")
    }

    /// Half of the SHA-256 of the values, so that `diff` sees an edit that nobody accepted.
    pub(in crate::check) fn digest(&self) -> String {
        let mut hash = io::BufWriter::new(Sha256::new());
        let written = self.write_values(&mut hash).and_then(|()| hash.flush());
        written.expect("a hash takes any bytes");
        format!("{:.32x}", hash.get_ref().clone().finalize())
    }

    fn write_values(&self, out: &mut impl Write) -> io::Result<()> {
        let maps = [("gaps", true), ("values", false)];
        for (name, of_gaps) in &maps[usize::from(self.predates_gaps)..] {
            write!(out, ",\n  \"{name}\": {{")?;
            let entries = self.values.iter().filter(|it| is_gap(&it.0) == *of_gaps);
            for (index, (key, value)) in entries.enumerate() {
                write!(out, "{}\n    ", if index == 0 { "" } else { "," })?;
                serde_json::to_writer(&mut *out, key)?;
                write!(out, ": ")?;
                serde_json::to_writer(&mut *out, value)?;
            }
            write!(out, "\n  }}")?;
        }
        Ok(())
    }

    pub(in crate::check) fn orphan_check(&self, options: &Options) -> Check {
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let file = disk::shown(&self.path);
        let mut check = Check::new(
            format!("{name}/@snapshot"),
            Kind::Snapshot,
            file.as_str().into(),
            None,
        );
        let values = counted(self.values.len(), "value");
        let detail = check.conclude(
            Verdict::Fail,
            format!("the spec `{name}` is gone, and with it the check of {values}"),
        );
        detail.place = Some(Place::file(&file));
        detail.help = Some(format!(
            "restore the spec, or {} to drop its snapshot",
            accept_command(options)
        ));
        check
    }
}

fn damaged(shown: &str, text: &str, error: &serde_json::Error) -> Diagnostic {
    let conflict = text.lines().position(|line| line.starts_with("<<<<<<<"));
    let (line, problem) = match conflict {
        Some(index) => (index + 1, "has an unresolved merge conflict".to_owned()),
        None if error.is_eof() => (error.line(), "is cut short".to_owned()),
        None => (error.line(), format!("is damaged: {error}")),
    };
    Diagnostic::new(format!("the snapshot {problem}"))
        .at(Place::line(shown, line))
        .help("restore it from version control, or delete it and accept anew")
}
