//! A run with all that went into it, on its way to a pack.

use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;

use super::archive::{self, Entry};
use super::calls::{Calls, Recorder};
use super::diff::Difference;
use super::layout::{
    self, CALLS, FILES, NOTE, PAGE, PLAN, PackedFiles, RESULT, SIGNATURES, WORKBOOK,
};
use super::manifest;
use super::plan::{self, ModelDescription, ReplayPlan};
use crate::check::{self, Options, Pricers, snapshot};
use crate::pricer::{Builtin, Pricer};
use crate::report::{Format, xlsx};
use crate::run::{Kind, Previous, Run};
use crate::spec::Suite;
use crate::value::Diagnostic;
use crate::{disk, git, project};

/// A row of the workbook costs more than its check does. The result holds them all.
const MOST_WORKBOOK_CHECKS: usize = 50_000;

pub(crate) struct Draft {
    /// What is added to it before [`Draft::write`] goes into the pack and its reports.
    pub(crate) run: Run,
    plan: ReplayPlan,
    layout: PackedFiles,
    calls: Calls,
}

impl Draft {
    /// Checks the suite as [`check::run`] does, and keeps its files and calls.
    pub(crate) fn check(
        suite: &Suite,
        pricers: &Pricers,
        options: &Options,
    ) -> Result<Self, Diagnostic> {
        // Files are read first, so that an edit during a long run is not packed as if checked.
        let mut layout = PackedFiles::of(suite)?;
        let snapshots =
            (options.snapshots.as_deref()).map(|folder| (folder, layout::snapshot_folder(folder)));
        let add_snapshot = |layout: &mut PackedFiles, spec: &str| {
            let Some((folder, inside)) = &snapshots else {
                return Ok(());
            };
            let path = snapshot::path_of(folder, spec);
            let name = disk::shown(&snapshot::path_of(Path::new(inside), spec));
            layout.call(&path, name.clone());
            if path.exists() {
                layout.add(&path, name)?;
            }
            Ok::<_, Diagnostic>(())
        };
        for spec in &suite.specs {
            add_snapshot(&mut layout, &spec.name)?;
        }
        let mut in_use = pricers.others.values().chain([&pricers.chosen]);
        if in_use.any(|pricer| pricer.identity().files.contains_key(project::FILE)) {
            layout.add(Path::new(project::FILE), project::FILE.to_owned())?;
        }

        let (mut run, calls) = record(suite, pricers, options)?;
        for (check, _) in (run.checks.all().shapes()).filter(|(it, _)| it.kind == Kind::Snapshot) {
            let is_orphan = suite.specs.iter().all(|spec| spec.name != check.spec());
            if is_orphan {
                add_snapshot(&mut layout, check.spec())?;
            }
        }
        run.provenance = git::provenance(&run);
        let plan = ReplayPlan {
            format: plan::FORMAT,
            rules: plan::RULES,
            specs: layout.specs.clone(),
            snapshots: snapshots.map(|(_, inside)| inside),
            shrink: options.shrink,
            one_round: options.one_round,
            effort: options.effort,
            reprice: options.reprice,
            models: ModelDescription::all(suite, pricers.chosen),
        };
        Ok(Self {
            run,
            plan,
            layout,
            calls,
        })
    }

    /// Records how the run differs from the `earlier` one, whose manifest has the hash `manifest`.
    pub(crate) fn follow(&mut self, earlier: &Run, manifest: &str) {
        let difference = Difference::between(earlier, &self.run);
        self.run.previous = Some(Previous {
            manifest: manifest.to_owned(),
            moved: difference.moved,
            verdicts: difference.verdicts,
            weakened: difference.weakened,
        });
    }

    /// Writes the pack, whole or not at all. Gives the run as packed, and the manifest's hash.
    pub(crate) fn write(mut self, out: &Path) -> Result<(Run, String), Diagnostic> {
        if self.layout.holds(out) {
            let message = format!("{} belongs in the pack, and would be lost", out.display());
            return Err(Diagnostic::new(message).help("choose another name for the pack"));
        }
        self.layout.rename(&mut self.run);
        let mut entries = self.entries()?;
        drop(self.calls);
        let manifest = manifest::write(&entries)?;
        let hash = manifest.hash.clone();
        entries.push(manifest);
        let zip = archive::write(entries)?;
        refuse_signed(out)?;
        disk::write(out, |file| file.write_all(&zip))?;
        Ok((self.run, hash))
    }

    /// All but the manifest, made side by side.
    fn entries(&mut self) -> Result<Vec<Entry>, Diagnostic> {
        type Fill<'a> = &'a (dyn Fn(&mut dyn Write) -> io::Result<()> + Sync);
        let (run, contents) = (&self.run, std::mem::take(&mut self.layout.contents));
        // A checkout may have changed the note's line ends.
        let note = include_str!("note.txt").replace('\r', "");
        let plan = serde_json::to_string_pretty(&self.plan).expect("the plan has text keys");
        let made: [(&str, Fill); 6] = [
            (RESULT, &|out| Format::Json.write(run, out)),
            (PAGE, &|out| Format::Html.write(run, out)),
            (PLAN, &|out| writeln!(out, "{plan}")),
            (WORKBOOK, &|out| xlsx::write(run, MOST_WORKBOOK_CHECKS, out)),
            (CALLS, &|out| self.calls.write(out)),
            (NOTE, &|out| out.write_all(note.as_bytes())),
        ];
        let made = made.into_par_iter().with_max_len(1);
        let made = made.map(|(name, fill)| Entry::new(name, fill));
        // These come first, so that they are freed before the others are at their largest.
        let read = (contents.into_par_iter())
            .map(|(name, bytes)| Entry::of_bytes(&format!("{FILES}{name}"), &bytes));
        read.chain(made).collect()
    }
}

/// The run, and the calls that it made.
fn record(suite: &Suite, pricers: &Pricers, options: &Options) -> Result<(Run, Calls), Diagnostic> {
    let mut others = pricers.others.clone();
    others.entry(Builtin::NAME.to_owned()).or_insert(&Builtin);
    let calls = Calls::new();
    let recorder = |name, inner| Recorder {
        name,
        inner,
        calls: &calls,
    };
    let chosen = recorder(&pricers.name, pricers.chosen);
    let others: Vec<Recorder> = (others.iter().map(|(name, it)| recorder(name, *it))).collect();
    let recorded = Pricers {
        chosen: &chosen,
        name: pricers.name.clone(),
        others: (others.iter())
            .map(|other| (other.name.to_owned(), other as &dyn Pricer))
            .collect(),
    };
    let run = check::run(suite, &recorded, options)?;
    Ok((run, calls))
}

/// Refuses to write over a pack that someone has signed, since no run can bring that back.
pub(crate) fn refuse_signed(out: &Path) -> Result<(), Diagnostic> {
    let file = out.is_file().then(|| std::fs::File::open(out).ok());
    let zip = (file.flatten()).and_then(|file| zip::ZipArchive::new(file).ok());
    let is_signature = |name: &[u8]| name.starts_with(SIGNATURES.as_bytes());
    if zip.is_some_and(|zip| zip.file_names_raw().any(is_signature)) {
        let message = format!("{} is a signed pack, and would be lost", out.display());
        return Err(Diagnostic::new(message).help("choose another name for the new pack"));
    }
    Ok(())
}
