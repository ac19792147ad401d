//! Text from a spec or a pricer stays text in every output, and changes no exit code.

use crate::specs::table;
use crate::support::Project;

/// As both YAML and Python read it between double quotes.
const HOSTILE: &str = r"\n::error::a|b\r\n![x](y) <b><script> ]]> \0\x1b[31m ##[error]";

#[test]
fn no_format_takes_it_for_markup_or_a_command() {
    let spec = format!(
        "title: \"{HOSTILE}\"\nuntested: {{u: \"{HOSTILE}\"}}\n{}",
        table("", "[[99, 1.688]]")
    );
    let project = Project::with_spec(&spec);
    let refusing = format!(
        "import json, sys
print(\"{HOSTILE}\", flush=True)
print(\"{HOSTILE}\", file=sys.stderr)
for r in map(json.loads, sys.stdin):
    print(json.dumps({{'id': r['id'], 'error': \"{HOSTILE}\"}}), flush=True)
sys.exit(1)"
    );
    project.write("refusing.py", refusing);
    for (pricer, code) in [("builtin", 0), ("python3 refusing.py", 3)] {
        for (format, markup) in [
            ("text", &[][..]),
            ("github", &[]),
            ("markdown", &["<b>", "![x]", "a|b"]),
            ("junit", &["<b>", "]]>"]),
        ] {
            let arguments = ["--pricer", pricer, "--format", format, "--report=r.html"];
            let run = project.check(&arguments).exits(code);
            let log = run.text();
            assert!(code == 0 || log.contains("[31m"), "{format}: {log}");
            assert!(!markup.iter().any(|it| run.stdout.contains(it)), "{log}");
            assert!(!log.contains(['\0', '\r', '\x1b']), "{log:?}");
            assert!(!log.contains("##["), "{log}");
            let is_command = |line: &str| line.trim_start().starts_with("::error::");
            assert!(!log.lines().any(is_command), "{log}");
        }
        let page = project.read("r.html");
        assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    }
}

#[test]
fn a_refusal_that_quotes_the_spec_gives_the_log_no_command() {
    let project = Project::with_spec("\"::error::x ##[error]\\e\": 1");
    for format in ["--format=text", "--format=github"] {
        let log = project.check(&[format]).exits(2).says("unknown key").text();
        assert!(!log.contains("##[") && !log.contains('\x1b'), "{log}");
    }
}

#[test]
fn exported_text_that_starts_like_a_formula_is_guarded_and_a_negative_number_is_not() {
    let project = Project::new();
    let spec = r#"
format: 1
model: m
models: {m: {inputs: [a, b, c, d, x], outputs: [y]}}
inputs: {a: '="=A1"', b: +A1, c: -A1, d: '@A1', x: -1.5}
tables: {t: {expect: [y], rows: [[-2.0]]}}
"#;
    project.write("specs/m.yaml", spec);
    let cases = project.run(&["cases", "--format=csv"]).exits(0);
    let cases = cases.says(",'=A1,'+A1,'-A1,'@A1,-1.5\n").stdout;
    let results = cases.replace(",x\n", ",x,y\n").replace("-1.5", "-1.5,-2");
    project.write("results.csv", results);
    project.check(&["--results=results.csv"]).exits(0);
}
