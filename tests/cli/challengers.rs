//! A pricer cannot be its own challenger, however it is spelt.

use crate::support::Project;

const SPEC: &str = "format: 1
model: black
properties:
  p: {variants: {c: {pricer: other}}, holds: put ~= c.put}
";

const PRICER: &str = "import json, sys
for line in sys.stdin:
    print(json.dumps({'id': json.loads(line)['id'], 'outputs': {'put': 1}}), flush=True)
";

#[test]
fn one_program_under_two_names_is_refused() {
    for (other, code) in [
        ("command: python3 a.py", 2),
        ("command: python3 ./a.py, version: '2', timeout: 9", 2),
        ("command: python3 copy.py", 2),
        ("command: python3 -u -B a.py", 2),
        ("command: python3 a.py, inputs: {vol: =vol}, ignore: []", 2),
        (
            "command: python3 a.py, models: {black: {outputs: {put: put}}}",
            2,
        ),
        ("command: python3 -uW ignore -Xutf8 a.py", 2),
        (
            "command: python3 a.py, inputs: {vol: = vol}, models: {other: {ignore: [x]}}",
            2,
        ),
        (
            "command: python3 a.py, outputs: {put: =2 * put}, models: {black: {outputs: {put: put}}}",
            2,
        ),
        (
            "command: python3 a.py, models: {black: {inputs: {method: tree}}}",
            0,
        ),
        ("command: python3 a.py -u", 0),
        ("command: python3 a.py, inputs: {sigma: =vol}", 0),
        ("command: python3 elsewhere/a.py", 0),
        ("command: python3 a.py --tree", 0),
        ("command: python3 a.py, inputs: {method: tree}", 0),
    ] {
        let project = Project::new();
        let pricers =
            format!("pricers:\n  desk: {{command: python3 a.py}}\n  other: {{{other}}}\n");
        project
            .write("specs/s.yaml", SPEC)
            .write("tieout.yaml", pricers);
        for name in ["a.py", "copy.py", "elsewhere/a.py"] {
            project.write(name, PRICER);
        }
        let outcome = project.check(&["--pricer", "desk", "--with", "other"]);
        outcome.exits(code).says(if code == 2 {
            "its own challenger"
        } else {
            "PASS"
        });
    }
}
