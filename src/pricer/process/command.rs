//! A pricer's command line: its words, and the files that they name.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use sha2::{Digest, Sha256};

use crate::pricer::Fault;
use crate::value::Diagnostic;
use crate::value::text::visible;

/// Words that only a shell gives a meaning.
const SHELL_WORDS: [&str; 11] = [
    "|",
    "||",
    "&",
    "&&",
    ";",
    "<",
    ">",
    ">>",
    "2>",
    "2>&1",
    "2>/dev/null",
];

/// The modules of tieout's Python package that answer the protocol for other code.
const ADAPTERS: [&str; 3] = ["tieout.serve", "tieout.excel", "tieout.dask"];

const SCRIPT_ENDINGS: [&str; 12] = [
    "py", "R", "r", "jl", "m", "js", "rb", "pl", "sh", "ps1", "jar", "exe",
];

/// A program and its arguments, which run without a shell.
#[derive(Clone, Debug)]
pub(crate) struct CommandLine {
    /// As a shell would be given it.
    pub(super) text: String,
    program: String,
    arguments: Vec<String>,
}

impl CommandLine {
    /// Splits `text` as a shell would.
    pub(crate) fn parse(text: &str) -> Result<Self, Diagnostic> {
        let escaped = match cfg!(windows) {
            true => with_literal_backslashes(text),
            false => text.to_owned(),
        };
        let words = shlex::split(&escaped).ok_or_else(|| {
            Diagnostic::new(format!("the command `{text}` has an unclosed quote"))
                .help("close the quote")
        })?;
        let is_bare = |word: &&String| text.split_whitespace().any(|typed| typed == *word);
        let mut operators = words
            .iter()
            .filter(|word| SHELL_WORDS.contains(&word.as_str()));
        let sets_variable =
            |word: &&String| word.contains('=') && !word.starts_with(['.', '/', '\\']);
        if let Some(word) = operators
            .find(is_bare)
            .or(words.first().filter(sets_variable))
        {
            let message = format!("`{word}` needs a shell, and the pricer's command runs without");
            return Err(Diagnostic::new(message).help("write the command as `sh -c '…'`"));
        }
        Ok(Self {
            text: text.to_owned(),
            ..Self::of_words(words)?
        })
    }

    /// Takes each word as it is.
    pub(crate) fn of_words(words: Vec<String>) -> Result<Self, Diagnostic> {
        let Some((program, arguments)) = words.split_first() else {
            return Err(Diagnostic::new("the pricer's command is empty")
                .help("give a command, such as `python3 pricer.py`"));
        };
        let text = shlex::try_join(words.iter().map(String::as_str)).map_err(|_| {
            Diagnostic::new("the pricer's command holds a NUL character")
                .help("write a path with backslashes in single quotes")
        })?;
        Ok(Self {
            text,
            program: program.clone(),
            arguments: arguments.to_vec(),
        })
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }

    /// The program's file, if it can be found.
    pub(super) fn locate(&self) -> Option<PathBuf> {
        let folders = if self.program.contains(std::path::is_separator) {
            vec![PathBuf::new()]
        } else {
            std::env::split_paths(&std::env::var_os("PATH")?).collect()
        };
        let with_suffix = format!("{}{}", self.program, std::env::consts::EXE_SUFFIX);
        folders
            .iter()
            .flat_map(|folder| [folder.join(&self.program), folder.join(&with_suffix)])
            .find(|path| path.is_file())
    }

    /// Whether it runs one of the [`ADAPTERS`], even from within `sh -c`.
    pub(super) fn runs_an_adapter(&self) -> bool {
        let words = Vec::from_iter(self.arguments.iter().flat_map(|it| it.split_whitespace()));
        let apart = words.windows(2).filter(|pair| pair[0] == "-m");
        let joined = words.iter().filter_map(|word| word.strip_prefix("-m"));
        let mut modules = apart.map(|pair| pair[1]).chain(joined);
        modules.any(|module| ADAPTERS.contains(&module))
    }

    pub(super) fn start_fault(&self, error: &io::Error) -> Fault {
        Fault {
            message: format!("the pricer cannot start: `{}`: {error}", self.program),
            notes: vec![visible(&self.hint()).into_owned()],
        }
    }

    /// What was probably meant, if the program does not start.
    fn hint(&self) -> String {
        let program = &self.program;
        if self.locate().is_some() {
            "make it executable, or put its interpreter first, as in `python3 FILE`".to_owned()
        } else if Path::new(program).is_file() {
            format!("write `./{program}` for a file in this folder")
        } else if program.contains(' ') {
            "that is one word: give the program apart from its arguments".to_owned()
        } else {
            "give a program on the PATH, or a name from this folder's tieout.yaml".to_owned()
        }
    }

    /// Its words, with each file that has a hash as its folder and that hash.
    ///
    /// So `./a.py` is `a.py`, and `python -u` is `python3`. The folder counts, since one adapter or
    /// interpreter in two places may load two libraries.
    pub(crate) fn resolved(
        &self,
        hashes: &BTreeMap<String, String>,
    ) -> Vec<(Option<PathBuf>, String)> {
        let arguments = self.without_idle_options().iter();
        let arguments = arguments.map(|it| (it, Some(PathBuf::from(it))));
        let resolve = |(word, path): (&String, Option<PathBuf>)| match hashes.get(word).zip(path) {
            Some((hash, path)) => (
                Some(crate::disk::absolute(&path.with_file_name(""))),
                hash.clone(),
            ),
            None => (None, word.clone()),
        };
        let words = [(&self.program, self.locate())]
            .into_iter()
            .chain(arguments);
        words.map(resolve).collect()
    }

    /// The arguments after those of Python or R that change how it starts, not what it computes.
    fn without_idle_options(&self) -> &[String] {
        let name = Path::new(&self.program).file_name().unwrap_or_default();
        let is = |program| name.to_string_lossy().starts_with(program);
        let mut rest = &self.arguments[..];
        while let Some(option) = rest.first().and_then(|it| it.strip_prefix('-')) {
            let words = match option.trim_start_matches(|c| "uBbqOsIE".contains(c)) {
                "W" | "X" if is("python") => 2,
                more if is("python") && (more.is_empty() || more.starts_with(['W', 'X'])) => 1,
                "-vanilla" | "-quiet" | "-no-save" | "-no-echo" if is("Rscript") => 1,
                _ => break,
            };
            rest = rest.get(words..).unwrap_or_default();
        }
        rest
    }

    /// The code that `sh -c '…'` or `python -m` may run. A log that such a line writes is none.
    fn scripts_within(&self) -> Vec<String> {
        let split = |argument: &String| shlex::split(argument).unwrap_or_default();
        let words = Vec::from_iter(self.arguments.iter().flat_map(split));
        let is_script = |word: &&String| {
            let ending = Path::new(word).extension().and_then(|it| it.to_str());
            ending.map_or(word.starts_with("./"), |it| SCRIPT_ENDINGS.contains(&it))
        };
        let modules = words.windows(2).filter(|pair| pair[0] == "-m");
        let modules = modules.map(|pair| pair[1].replace('.', "/"));
        let files = modules.flat_map(|it| [format!("{it}.py"), format!("{it}/__main__.py")]);
        words
            .iter()
            .filter(is_script)
            .cloned()
            .chain(files)
            .collect()
    }

    /// The SHA-256 of the program and of each file that an argument names, by the name as typed.
    pub(super) fn hashes(&self) -> BTreeMap<String, String> {
        let names = self.arguments.iter().flat_map(|argument| {
            let option_value = argument.split_once('=').map(|(_, value)| value);
            std::iter::once(argument.as_str()).chain(option_value)
        });
        let scripts = self.scripts_within();
        names
            .chain(scripts.iter().map(String::as_str))
            .map(|name| (name, PathBuf::from(name)))
            .filter(|(_, path)| path.is_file())
            .chain(self.locate().map(|path| (self.program.as_str(), path)))
            .filter_map(|(name, path)| Some((name.to_owned(), hash_file(&path).ok()?)))
            .collect()
    }
}

/// A backslash escapes nothing on Windows, so each that a shell would remove is doubled.
fn with_literal_backslashes(text: &str) -> String {
    let (mut escaped, mut quote) = (String::new(), None);
    for c in text.chars() {
        match c {
            '\'' | '"' if quote.is_none() => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            '\\' if quote != Some('\'') => escaped.push(c),
            _ => {}
        }
        escaped.push(c);
    }
    escaped
}

pub(crate) fn hash_file(path: &Path) -> io::Result<String> {
    let mut hash = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hash)?;
    Ok(format!("{:x}", hash.finalize()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_needs_a_shell_is_refused_unless_quoted() {
        let parse = CommandLine::parse;
        for text in ["a | b", "cd x && a", "SEED=1 a", "a 'b", " "] {
            assert!(parse(text).is_err(), "{text}");
        }
        let line = parse("sh -c 'a | b' ';' \"c d\"").unwrap();
        assert_eq!(line.arguments, ["-c", "a | b", ";", "c d"]);
    }

    #[test]
    fn windows_keeps_every_backslash() {
        let text = r#"C:\desk.exe "\\host\it's here\" 'a\"b' CORP\user"#;
        assert_eq!(
            shlex::split(&with_literal_backslashes(text)).unwrap(),
            [
                r"C:\desk.exe",
                r"\\host\it's here\",
                r#"a\"b"#,
                r"CORP\user"
            ]
        );
    }

    #[test]
    fn only_an_adapter_is_asked_who_it_is_unbidden() {
        for (text, expected) in [
            ("python -m tieout.serve a:b", true),
            ("py -3 -mtieout.excel a.xlsx", true),
            ("sh -c 'cd x && python3 -m tieout.dask a:b'", true),
            ("python -m desk tieout.serve", false),
            ("python pricer.py", false),
        ] {
            let line = CommandLine::parse(text).unwrap();
            assert_eq!(line.runs_an_adapter(), expected, "{text}");
        }
    }

    #[test]
    fn the_files_that_the_words_name_are_hashed() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["run", "my model.py", "curve.csv"] {
            std::fs::write(folder.path().join(name), "abc").unwrap();
        }
        let root = folder.path().display();
        let text =
            format!("{root}/run '{root}/my model.py' --curve={root}/curve.csv absent {root}");
        let hashes = CommandLine::parse(&text).unwrap().hashes();
        let names: Vec<&str> = hashes
            .keys()
            .filter_map(|name| name.rsplit('/').next())
            .collect();
        assert_eq!(names, ["curve.csv", "my model.py", "run"]);
        // The first test vector of FIPS 180-2.
        assert!(
            hashes
                .values()
                .all(|hash| hash.starts_with("ba7816bf8f01cfea"))
        );
    }
}
