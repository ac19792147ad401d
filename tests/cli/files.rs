//! Files in and out: a results file for a variant's pricer, and a sheet of cases to price.

use crate::specs::property;
use crate::support::Project;

/// `a.jsonl` for the pricer under test, and `b.jsonl` for the variant's, which adds `bias`.
fn two_systems(bias: &str) -> Project {
    let claim = "cases: 5\nvariants: {other: {pricer: rival}}\nholds: put ~= other.put";
    let project = Project::with_spec(&property(claim));
    project.pricer(&format!("{{'put': put + {bias}}}"));
    let export = "tieout cases | tieout price --stdin > a.jsonl && \
        tieout cases --for rival | python3 pricer.py > b.jsonl";
    project.shell(export).exits(0);
    project
}

#[test]
fn two_systems_are_compared_with_neither_running() {
    let both = ["--results=a.jsonl", "--results=rival=b.jsonl"];
    two_systems("0.5").check(&both).exits(1).says("other.put");
    let project = two_systems("0");
    project.check(&both).exits(0);
    project.check(&both[1..]).exits(0);
    let pack = [&["pack", "--out=p.zip"][..], &both].concat();
    project.run(&pack).exits(0);
    project.run(&["verify", "p.zip", "--replay"]).exits(0);
}

#[test]
fn a_variants_results_must_be_whole_used_and_its_own() {
    let project = two_systems("0");
    project.write("copy.jsonl", project.read("a.jsonl"));
    project.shell("tail -n +2 b.jsonl > short.jsonl").exits(0);
    for (results, message) in [
        (&["rival=short.jsonl"][..], "1 result missing"),
        (&["a.jsonl", "rival=copy.jsonl"], "the same results"),
        (&["rival=b.jsonl", "rivl=a.jsonl"], "no variant"),
        (&["rival=b.jsonl", "rival=a.jsonl"], "twice"),
    ] {
        let flags = results.iter().flat_map(|file| ["--results", *file]);
        project.check(&Vec::from_iter(flags)).exits(2).says(message);
    }
}

#[test]
fn a_file_whose_name_holds_an_equals_sign_is_still_a_file() {
    let project = two_systems("0");
    project.write("seed=0.jsonl", project.read("a.jsonl"));
    let both = ["--results=seed=0.jsonl", "--results=rival=b.jsonl"];
    project.check(&both).exits(0);
}

#[test]
fn a_sheet_keeps_its_columns_and_gains_outputs_or_an_error() {
    let project = Project::new();
    let rows = "Book of 31 January\n\nId;Spot;Put;Note\n007;99,5;-1.50;=A1\nB;-1;;\nC;;;\n";
    project.write("in.csv", rows);
    let price = [
        "price",
        "black",
        "vol=0",
        "rate=0",
        "--output=put",
        "--file",
    ];
    let run = |more: &[&str]| project.run(&[&price[..], more].concat());
    let printed = run(&["in.csv"]).exits(2).stdout;
    let lines = Vec::from_iter(printed.lines());
    assert_eq!(lines[0], "Id,Spot,Put,Note,outputs.put,error");
    assert_eq!(lines[1], "007,99.5,-1.50,'=A1,0.5,");
    assert!(lines[2].starts_with("B,-1,,,,") && lines[2].contains("spot"));
    assert_eq!(lines[3], "C,,,,,`spot` is blank");

    run(&["in.csv", "--out=out.xlsx"]).exits(2);
    let again = run(&["out.xlsx"]).exits(2);
    again.says("\n007,99.5,-1.50,'=A1,0.5,,0.5,\n");
    run(&["in.csv", "--out=in.csv"])
        .exits(2)
        .says("overwritten");
    project.write("in.csv", "Id,Spto\nA,99\n");
    run(&["in.csv"]).exits(2).says("no column is named after");
}

#[test]
fn flags_settle_what_a_sheet_leaves_open() {
    let project = Project::new();
    let spec =
        "format: 1\nmodel: m\nmodels: {m: {inputs: {spot: amount, day: date}, outputs: [put]}}
tables: {t: {given: [spot, day], expect: [put], rows: [[1, 2027-01-01, 1]]}}";
    project.write("specs/s.yaml", spec);
    project.write("in.csv", "spot\tday\n1,250\t05/03/2029\n");
    project.write(
        "echo.py",
        "def price(spot, day):\n    return {'put': spot}\n",
    );
    let run = |flags: &str| {
        let pricer = "--pricer 'python3 -m tieout.serve echo:price'";
        project.shell(&format!("tieout price m {pricer} --file in.csv {flags}"))
    };
    run("--dates dmy").exits(2).says("decimal mark");
    run("--decimal comma").exits(2).says("settles the order");
    let settled = run("--decimal comma --dates dmy").exits(0);
    settled.says("1.25,2029-03-05,1.25,");
    let settled = run("--decimal point --dates mdy").exits(0);
    settled.says("1250,2029-05-03,1250,");
    run("--dates ymd").exits(2).says("`dmy` or `mdy`");
    run("--sheet Book").exits(2).says("this is a text file");
}

#[test]
fn a_model_of_ones_own_gets_every_column_and_a_crash_costs_one_row() {
    let project = Project::new();
    let script = "import json, sys
for r in map(json.loads, sys.stdin):
    x = r['inputs']
    print(json.dumps({'id': r['id'], 'outputs': {'y': len(x['code']) / sum(x['l'])}}), flush=True)";
    project.write("own.py", script);
    project.write("in.csv", "code,l\n007,\"[1, 2]\"\nB,[0]\n");
    let price = ["price", "own", "--file=in.csv", "--pricer=python3 own.py"];
    let run = project.run(&price).exits(3);
    run.says("\n007,\"[1,2]\",1,\n").says("ZeroDivisionError");
}
