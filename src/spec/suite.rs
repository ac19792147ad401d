//! Finds the specs under some paths, and reads them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Spec;
use super::market;
use crate::disk;
use crate::pricer::Pricer;
use crate::value::{Diagnostic, Place};

const EXTENSIONS: [&str; 2] = ["yaml", "yml"];

/// The specs of one run.
#[derive(Debug)]
pub(crate) struct Suite {
    /// Sorted by name.
    pub(crate) specs: Vec<Spec>,
    /// The files and folders that were searched.
    pub(crate) roots: Vec<PathBuf>,
}

impl Suite {
    /// Reads every spec at or under `paths`, which start from the folder `base`.
    ///
    /// Messages and results name files without `base`, so a run can be repeated elsewhere.
    pub(crate) fn load(
        base: &Path,
        paths: &[PathBuf],
        pricer: &dyn Pricer,
    ) -> Result<Self, Diagnostic> {
        let mut search = Search {
            base,
            visited: BTreeMap::new(),
            found: BTreeMap::new(),
        };
        for path in paths {
            if !search.root(path)? {
                return Err(Diagnostic::new(format!(
                    "there is no spec in {}, so nothing would be checked",
                    path.display()
                ))
                .help("a spec's name ends in .yaml or .yml; `tieout init DIR` writes examples"));
            }
        }
        let read = |(name, path): &(String, PathBuf)| {
            Spec::read(name, &base.join(path), &disk::shown(path), pricer)
        };
        let found: Vec<_> = search.found.into_values().collect();
        let specs: Vec<_> = found.par_iter().map(read).collect();
        // Market data in YAML may lie among the specs, and is known by failing to be one.
        let has_error = specs.iter().any(Result::is_err);
        let data: BTreeSet<PathBuf> = (found.iter().filter(|_| has_error))
            .flat_map(|(_, path)| market::files_named(&base.join(path)))
            .collect();
        let is_data = |path: &Path| data.contains(&disk::absolute(&base.join(path)));
        let specs = std::iter::zip(specs, &found)
            .filter(|(spec, (_, path))| spec.is_ok() || !is_data(path));
        Ok(Self {
            specs: specs.map(|(spec, _)| spec).collect::<Result<_, _>>()?,
            roots: paths.iter().map(|path| base.join(path)).collect(),
        })
    }

    /// Every file that was read: its name in results, and its path.
    pub(crate) fn files(&self) -> BTreeMap<&str, &Path> {
        let specs = self
            .specs
            .iter()
            .map(|spec| (&*spec.source.file, &*spec.path));
        let tables = self.specs.iter().flat_map(|spec| &spec.tables);
        let data = tables.filter_map(|table| table.data_file.as_ref());
        let market = self.specs.iter().flat_map(|spec| &spec.data_files);
        specs
            .chain(market.map(|(shown, path)| (&**shown, &**path)))
            .chain(data.map(|(shown, path)| (&**shown, &**path)))
            .collect()
    }
}

struct Search<'a> {
    base: &'a Path,
    /// By real path, so that overlapping paths and links find a file once: whether it holds a spec.
    visited: BTreeMap<PathBuf, bool>,
    /// By lower-case name, since snapshots must not collide where file names ignore case.
    found: BTreeMap<String, (String, PathBuf)>,
}

impl Search<'_> {
    /// Whether `path` is a spec or holds one.
    fn root(&mut self, path: &Path) -> Result<bool, Diagnostic> {
        match fs::metadata(self.base.join(path)) {
            Ok(found) if found.is_dir() => self.folder(path),
            Ok(_) => self.file(path).map(|()| true),
            Err(error) => Err(Diagnostic::io("read", path, &error)
                .help("name a spec or a folder of specs; `tieout init DIR` writes examples")),
        }
    }

    fn folder(&mut self, folder: &Path) -> Result<bool, Diagnostic> {
        let real = disk::absolute(&self.base.join(folder));
        if let Some(&any) = self.visited.get(&real) {
            return Ok(any);
        }
        self.visited.insert(real.clone(), false);
        let listing = fs::read_dir(self.base.join(folder)).and_then(|entries| {
            entries
                .map(|entry| Ok(entry?.file_name()))
                .collect::<Result<BTreeSet<_>, _>>()
        });
        let mut any = false;
        for name in listing.map_err(|error| Diagnostic::io("read", folder, &error))? {
            let (path, lower) = (folder.join(&name), name.to_string_lossy().to_lowercase());
            if lower.starts_with('.') || lower == "tieout.yaml" {
                continue;
            } else if self.base.join(&path).is_dir() {
                any |= self.folder(&path)?;
            } else if is_yaml(&path) {
                self.file(&path)?;
                any = true;
            } else if let Some(renamed) = meant_as_spec(&path) {
                let extension = path.extension().unwrap_or_default().display();
                let message = format!("this looks like a spec, but its name ends in .{extension}");
                return Err(Diagnostic::new(message)
                    .at(Place::file(&disk::shown(&path)))
                    .help(format!("rename it to {}", disk::shown(&renamed))));
            }
        }
        self.visited.insert(real, any);
        Ok(any)
    }

    fn file(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let real = disk::absolute(&self.base.join(path));
        if self.visited.insert(real, true).is_some() {
            return Ok(());
        }
        let name = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        match self
            .found
            .insert(name.to_lowercase(), (name.clone(), path.to_owned()))
        {
            None => Ok(()),
            Some((_, first)) => Err(Diagnostic::new(format!(
                "duplicate id: {} is also called `{name}`",
                disk::shown(&first)
            ))
            .at(Place::file(&disk::shown(path)))
            .help("a spec's file name starts its ids and names its snapshot; rename one")),
        }
    }
}

fn extension_of(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

fn is_yaml(path: &Path) -> bool {
    EXTENSIONS.contains(&&*extension_of(path))
}

/// The name that `put.yaml.txt` or `put.ymal` should have. `put.xml` and `put.yaml~` are no slips.
fn meant_as_spec(path: &Path) -> Option<PathBuf> {
    let extension = extension_of(path);
    if extension == "txt" {
        return Some(path.with_extension("")).filter(|shorter| is_yaml(shorter));
    }
    let near = |known: &&str| strsim::osa_distance(known, &extension) == 1;
    let is_slip = extension.contains('y')
        && extension.chars().all(char::is_alphabetic)
        && EXTENSIONS.iter().any(near);
    is_slip.then(|| path.with_extension("yaml"))
}
