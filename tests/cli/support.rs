//! A scratch project, and what the binary does in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const TIEOUT: &str = env!("CARGO_BIN_EXE_tieout");
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// Every file at any depth under `folder` with this extension.
pub fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let below = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path, extension)
        } else {
            vec![path]
        }
    };
    paths
        .flat_map(below)
        .filter(|path| path.extension().is_some_and(|it| it == extension))
        .collect()
}

/// An empty temporary folder to work in.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A project with `specs/put.yaml`: a spec on `black` whose remaining keys are `body`.
    pub fn with_spec(body: &str) -> Self {
        let project = Self::new();
        project.spec(body);
        project
    }

    pub fn spec(&self, body: &str) -> &Self {
        self.write(
            "specs/put.yaml",
            format!("format: 1\nmodel: black\n{}", body.trim_start_matches('\n')),
        )
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces text that must be there.
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "{name} does not hold {old}");
        self.write(name, text.replacen(old, new, 1))
    }

    /// Writes `pricer.py`, whose answer is the Python expression `outputs`, and gives its command.
    ///
    /// The expression sees each input by name, `seed`, `math`, and the correct `put` and `call`.
    pub fn pricer(&self, outputs: &str) -> &'static str {
        self.write(
            "pricer.py",
            include_str!("pricer_template.txt").replace("OUTPUTS", outputs),
        );
        "python3 pricer.py"
    }

    /// Writes a pricer in `sh` that runs `before`, gives right answers and runs `after`.
    pub fn pricer_between(&self, before: &str, after: &str) -> &'static str {
        let script = format!("{before}\ntieout price --stdin\n{after}\n");
        self.write("wrapper.sh", script);
        "sh wrapper.sh"
    }

    /// Commits every file to a new repository, on the day of [`Project::check`]. Gives the hash.
    pub fn commit(&self) -> String {
        let line = "git init -q && git add . && GIT_COMMITTER_DATE=2026-01-31T12:00:00Z git \
            -c user.name=validator -c user.email=validator@example.com -c commit.gpgsign=false \
            commit -qm 'Add a spec' && git rev-parse HEAD";
        self.shell(line).exits(0).stdout.trim().to_owned()
    }

    /// `program`, set to run here without colours, and with `tieout` and its Python package.
    pub fn command(&self, program: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let first = Path::new(TIEOUT).parent().unwrap().to_owned();
        let path =
            std::env::join_paths([first].into_iter().chain(std::env::split_paths(&inherited)));
        let mut command = Command::new(program);
        command
            .current_dir(self.root())
            .env("PATH", path.unwrap())
            .env("PYTHONPATH", Path::new(REPOSITORY).join("python"))
            .stdin(Stdio::null());
        command.env_remove("CLICOLOR_FORCE").env("NO_COLOR", "1");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(TIEOUT).args(arguments))
    }

    /// `tieout check` on a fixed day, with further arguments.
    pub fn check(&self, arguments: &[&str]) -> Outcome {
        self.run(&[&["check", "--as-of", "2026-01-31"], arguments].concat())
    }

    pub fn accept(&self, arguments: &[&str]) -> Outcome {
        let fixed = [
            "accept",
            "--as-of",
            "2026-01-31",
            "--by",
            "tester",
            "--reason",
            "test",
        ];
        self.run(&[&fixed, arguments].concat())
    }

    pub fn shell(&self, line: &str) -> Outcome {
        Outcome::of(self.command("sh").args(["-c", line]))
    }
}

/// A long run prints its progress, and how long a run takes depends on the machine.
pub fn without_progress(text: &str) -> String {
    let lines = text.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with("checking: "))
        .collect()
}

pub struct Outcome {
    /// -1 if a signal ended the program.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: without_progress(&String::from_utf8_lossy(&output.stderr)),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.text());
        self
    }

    /// Standard error, then standard output.
    pub fn text(&self) -> String {
        format!("{}{}", self.stderr, self.stdout)
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.text().contains(text),
            "no `{text}` in:\n{}",
            self.text()
        );
        self
    }

    /// Compares the output with the one stored as `name` under `snapshots/insta`.
    #[track_caller]
    pub fn snapshot(self, name: &str) -> Self {
        assert_stored(name, &format!("exit {}\n{}", self.code, self.text()));
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.text()))
    }

    /// The check with this id in the output of `--format json`.
    #[track_caller]
    pub fn find(&self, id: &str) -> serde_json::Value {
        let run = self.json();
        let found = run["checks"]
            .as_array()
            .unwrap()
            .iter()
            .find(|check| check["id"] == id);
        found
            .unwrap_or_else(|| panic!("no check {id} in {}", self.stdout))
            .clone()
    }
}

/// Compares `text` with the one stored as `name` under `snapshots/insta`.
#[track_caller]
pub fn assert_stored(name: &str, text: &str) {
    let text = text.replace(concat!(" ", env!("CARGO_PKG_VERSION")), " [version]");
    insta::with_settings!({
        snapshot_path => "../../snapshots/insta",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, { insta::assert_snapshot!(name, text) });
}
