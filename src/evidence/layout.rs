//! What things are called in a pack. No name says where on a machine its file was.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use super::archive::is_plain;
use crate::disk;
use crate::run::Run;
use crate::spec::yaml::Document;
use crate::spec::{Spec, Suite};
use crate::value::{Diagnostic, Place};

pub(super) const MANIFEST: &str = "SHA256SUMS";
pub(super) const NOTE: &str = "VERIFY.txt";
pub(super) const PLAN: &str = "pack.json";
pub(super) const RESULT: &str = "result.json";
pub(super) const CALLS: &str = "calls.jsonl";
pub(super) const PAGE: &str = "report.html";
pub(super) const WORKBOOK: &str = "report.xlsx";
pub(super) const SIGNATURES: &str = "signatures/";
/// Holds what the run read, laid out so that a spec finds its data files.
pub(super) const FILES: &str = "files/";
/// Within [`FILES`], stands for any folder that is not below the current one.
const OUTSIDE: &str = "outside";

/// The files of a run and their names within [`FILES`].
#[derive(Default)]
pub(super) struct PackedFiles {
    /// By the name that the run gives a file.
    names: BTreeMap<String, String>,
    pub(super) specs: Vec<String>,
    pub(super) contents: BTreeMap<String, Vec<u8>>,
}

impl PackedFiles {
    /// Reads the specs and their data files.
    pub(super) fn of(suite: &Suite) -> Result<Self, Diagnostic> {
        let mut layout = Self::default();
        for spec in &suite.specs {
            let has_data = !spec.data_files.is_empty()
                || spec.tables.iter().any(|table| table.data_file.is_some());
            let data = if has_data {
                data_files(&spec.path, &spec.source.file)?
            } else {
                Vec::new()
            };
            let name = spec_name(spec, &data)?;
            for (typed, _) in &data {
                let inside = beside(&name, typed).unwrap_or_default();
                layout.add(&spec.path.with_file_name(typed), inside)?;
            }
            layout.add(&spec.path, name.clone())?;
            layout.specs.push(name);
        }
        Ok(layout)
    }

    /// Reads `path`, which the pack will call `name`.
    pub(super) fn add(&mut self, path: &Path, name: String) -> Result<(), Diagnostic> {
        let shown = disk::shown(path);
        let bytes = disk::read(path, &shown, super::archive::MOST_MIB)?;
        let problem = if !is_plain(&name) {
            "its name holds a backslash or a control character".to_owned()
        } else if self.contents.get(&name).is_some_and(|held| *held != bytes) {
            format!("another file would also be called {name}")
        } else {
            self.contents.insert(name.clone(), bytes);
            self.names.insert(shown, name);
            return Ok(());
        };
        Err(Diagnostic::new(format!("cannot pack {shown}: {problem}")).help("rename it"))
    }

    /// Calls `path`, which need not exist, `name` in the packed run.
    pub(super) fn call(&mut self, path: &Path, name: String) {
        self.names.insert(disk::shown(path), name);
    }

    /// Whether `path` is one of the files.
    pub(super) fn holds(&self, path: &Path) -> bool {
        let path = disk::absolute(path);
        (self.names.keys()).any(|file| disk::absolute(Path::new(file)) == path)
    }

    /// Makes the run name each file as the pack does.
    pub(super) fn rename(&self, run: &mut Run) {
        let rename = |file: &mut String| {
            *file = self.names.get(file).cloned().unwrap_or_else(|| {
                let path = Path::new(file);
                let last = path.file_name().unwrap_or_default().to_string_lossy();
                below_here(path).unwrap_or_else(|| format!("{OUTSIDE}/{last}"))
            });
        };
        for check in run.checks.shapes_mut().chain(run.shown.shapes_mut()) {
            let name = self.names.get(&*check.file);
            if let Some(name) = name.filter(|name| **name != *check.file) {
                check.file = name.as_str().into();
            }
            if let Some(place) = check.detail.as_mut().and_then(|it| it.place.as_mut()) {
                rename(&mut place.file);
            }
            let commands = check.detail.iter_mut().flat_map(|it| &mut it.repeat);
            for command in commands.filter(|it| it.contains(" --data ")) {
                let mut words = shlex::split(command).unwrap_or_default();
                if let Some(flag) = words.iter().position(|word| word == "--data") {
                    words.iter_mut().skip(flag + 1).take(1).for_each(rename);
                    *command =
                        shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
                }
            }
        }
        for spec in &mut run.specs {
            rename(&mut spec.file);
            let data = spec.tables.iter_mut().flat_map(|it| &mut it.data_file);
            data.chain(&mut spec.data_files).for_each(rename);
        }
        for warning in &mut run.warnings {
            if let Some(mut place) = warning.place().cloned() {
                rename(&mut place.file);
                *warning = warning.clone().at(place);
            }
        }
        // The files of a command keep the names that it gives them.
        if run.pricer.command.is_none() {
            for (mut file, hash) in std::mem::take(&mut run.pricer.files) {
                rename(&mut file);
                run.pricer.files.insert(file, hash);
            }
        }
    }
}

/// Makes a run on the files of a pack, which were unpacked to `folder`, name them as the pack does.
pub(super) fn rename_unpacked(run: &mut Run, folder: &Path) {
    let tables = run.specs.iter().flat_map(|spec| &spec.tables);
    let data = tables.filter_map(|table| table.data_file.as_deref());
    let market = run.specs.iter().flat_map(|spec| &spec.data_files);
    let data = data.chain(market.map(String::as_str));
    let checks = run.checks.all().shapes();
    let mut files = PackedFiles::default();
    for file in checks.map(|(shape, _)| &*shape.file).chain(data) {
        let inside = Path::new(file).strip_prefix(folder).map(disk::shown);
        let name = beside(RESULT, inside.as_deref().unwrap_or(file));
        files.names.extend(name.map(|name| (file.to_owned(), name)));
    }
    files.rename(run);
}

/// The name within [`FILES`] of the folder of snapshots.
pub(super) fn snapshot_folder(folder: &Path) -> String {
    below_here(folder).unwrap_or_else(|| format!("{OUTSIDE}/snapshots"))
}

/// Each file of the spec's `data`, tables and sections as typed, and where it is typed.
pub(super) fn data_files(spec: &Path, shown: &str) -> Result<Vec<(String, Place)>, Diagnostic> {
    let document = Document::read(spec, shown)?;
    let holders = [
        document.root().entries_of("data")?,
        document.root().entries_of("tables")?,
    ]
    .concat();
    let files = holders.iter().filter_map(|holder| holder.value.get("file"));
    let validation = document.root().get("validation").filter(|it| it.is_map());
    let sections = validation.map_or(Ok(Vec::new()), |it| it.entries_of("sections"))?;
    files
        .chain(sections.iter().map(|section| section.value))
        .map(|at| Ok((at.text("a file's name")?.replace('\\', "/"), at.place())))
        .collect()
}

/// What the spec called `spec` means by the file `typed`, unless the way there leaves the pack.
pub(super) fn beside(spec: &str, typed: &str) -> Option<String> {
    let mut path = Path::new(spec).parent()?.to_owned();
    for component in Path::new(typed).components() {
        match component {
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            Component::ParentDir if path.pop() => {}
            _ => return None,
        }
    }
    Some(disk::shown(&path))
}

/// The spec's path from here, or else as few of its last parts as its data files need.
fn spec_name(spec: &Spec, data: &[(String, Place)]) -> Result<String, Diagnostic> {
    let stray = |name: &str| data.iter().find(|(typed, _)| beside(name, typed).is_none());
    if let Some(name) = below_here(&spec.path).filter(|name| stray(name).is_none()) {
        return Ok(name);
    }
    let folder = disk::absolute(&spec.path.with_file_name(""));
    let mut tail = PathBuf::from(spec.path.file_name().unwrap_or_default());
    let mut above = folder.ancestors().filter_map(Path::file_name);
    while let Some((_, place)) = stray(&disk::shown(&tail)) {
        let part = above.next().ok_or_else(|| {
            Diagnostic::new("a pack cannot hold a data file that is named from the root")
                .at(place.clone())
                .help("write its path from the spec's folder, so that it is found anywhere")
        })?;
        tail = Path::new(part).join(tail);
    }
    Ok(format!("{OUTSIDE}/{}/{}", spec.name, disk::shown(&tail)))
}

/// The way down to `path` from the current folder, if there is one.
fn below_here(path: &Path) -> Option<String> {
    let leads_down = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if path.components().all(leads_down) {
        return Some(disk::shown(&path.components().collect::<PathBuf>()));
    }
    // A link keeps its own name, which for a spec starts every id.
    let whole = disk::absolute(path.parent()?).join(path.file_name()?);
    let here = disk::absolute(Path::new(""));
    whole.strip_prefix(here).ok().map(disk::shown)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_data_file_may_climb_but_not_out() {
        let name = |typed| beside("specs/put.yaml", typed);
        assert_eq!(name("./../data/a.csv").as_deref(), Some("data/a.csv"));
        for typed in ["../../a.csv", "../../files/a.csv", "/a.csv"] {
            assert_eq!(name(typed), None, "{typed}");
        }
    }
}
