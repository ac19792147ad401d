//! Asking git which commit a run's specs come from.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::run::{Kind, Provenance, Run, Verdict};

/// How many paths one command line carries.
const PATHS_AT_ONCE: usize = 100;

/// The state of the repository that holds the run's first spec; nothing without git or a commit.
///
/// It is dirty if a tracked file has changed, or if a spec, data file or snapshot of the run is not
/// tracked. Other new files do not count, or writing one report would mark the next as dirty.
pub(crate) fn provenance(run: &Run) -> Option<Provenance> {
    let first = std::path::absolute(&run.specs.first()?.file).ok()?;
    let folder = first.parent()?;
    let commit = ask(git(folder).args(["rev-parse", "--verify", "HEAD"]))?;
    let dirty = has_changes(folder) || !are_tracked(folder, &files_read(run));
    let commit = commit.trim().to_owned();
    Some(Provenance { commit, dirty })
}

fn files_read(run: &Run) -> Vec<&str> {
    let specs = run.specs.iter().map(|spec| spec.file.as_str());
    let tables = run.specs.iter().flat_map(|spec| &spec.tables);
    let data = tables.filter_map(|table| table.data_file.as_deref());
    let market = run.specs.iter().flat_map(|spec| &spec.data_files);
    let data = data.chain(market.map(String::as_str));
    let snapshots = (run.checks.all().shapes().map(|(shape, _)| shape))
        .filter(|check| check.kind == Kind::Snapshot && check.verdict != Verdict::Untested)
        .map(|check| &*check.file);
    let files: BTreeSet<&str> = specs.chain(data).chain(snapshots).collect();
    files
        .into_iter()
        .filter(|file| Path::new(file).exists())
        .collect()
}

/// True also if git cannot tell.
fn has_changes(folder: &Path) -> bool {
    let mut status = git(folder);
    // `status` passes changed files through the filter commands that the repository names.
    let filters = [
        "config",
        "--show-scope",
        "--name-only",
        "--get-regexp",
        r"^filter\.",
    ];
    let settings = ask(git(folder).args(filters)).unwrap_or_default();
    let own = settings
        .lines()
        .filter_map(|line| match line.split_once('\t')? {
            ("local" | "worktree", key) => Some(key),
            _ => None,
        });
    for (index, key) in own.enumerate() {
        status.env(format!("GIT_CONFIG_KEY_{index}"), key);
        status.env(format!("GIT_CONFIG_VALUE_{index}"), "");
        status.env("GIT_CONFIG_COUNT", (index + 1).to_string());
    }
    // A submodule's files are not opened either, since it has settings of its own.
    status.args([
        "status",
        "--porcelain",
        "--untracked-files=no",
        "--ignore-submodules=dirty",
    ]);
    ask(&mut status).is_none_or(|changes| !changes.is_empty())
}

fn are_tracked(folder: &Path, files: &[&str]) -> bool {
    files.chunks(PATHS_AT_ONCE).all(|files| {
        // The standard library gives `\\?\` paths on Windows, which git takes to be elsewhere.
        let paths = files
            .iter()
            .filter_map(|file| dunce::canonicalize(file).ok());
        ask(git(folder)
            .args(["ls-files", "--error-unmatch", "--"])
            .args(paths))
        .is_some()
    })
}

/// A git that writes nothing, fetches nothing and starts no monitor: the folder may be a stranger's.
fn git(folder: &Path) -> Command {
    let mut git = Command::new("git");
    git.arg("-C").arg(folder);
    git.args([
        "--no-optional-locks",
        "--literal-pathspecs",
        "-c",
        "core.fsmonitor=",
    ]);
    git.env("GIT_NO_LAZY_FETCH", "1")
        .env("GIT_ALLOW_PROTOCOL", "");
    git.stdin(Stdio::null());
    git
}

fn ask(git: &mut Command) -> Option<String> {
    let answer = git.output().ok().filter(|answer| answer.status.success())?;
    Some(String::from_utf8_lossy(&answer.stdout).into_owned())
}
