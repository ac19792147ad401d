//! What `check` prints, and which exit code wins.

use crate::specs::{TABLE, property, table};
use crate::support::Project;

#[test]
fn a_failure_shows_its_line_and_a_command_that_repeats_it() {
    let project = Project::with_spec(
        &(TABLE.replace("2.348", "2.438") + &property("holds: put <= 1 or put >= 3")),
    );
    project
        .check(&[])
        .exits(1)
        .snapshot("failed-cell-and-property");
    let failure = project
        .check(&["--format", "json"])
        .exits(1)
        .find("put/t/spot=98/put");
    let repeated = project.shell(failure["detail"]["repeat"][0].as_str().unwrap());
    repeated.exits(0).says(&failure["actual"].to_string());
}

#[test]
fn a_refused_input_is_the_pricers_failure_and_an_invalid_spec_comes_first() {
    let project = Project::with_spec(&table("", "[[-1, 1.0], [99, 9.0]]"));
    project.check(&[]).exits(3).snapshot("error-outside-domain");
    project
        .write("specs/zed.yaml", "format: 1\ntabels: {}\n")
        .check(&[])
        .exits(2);
}

#[test]
fn the_environment_and_the_thread_count_change_no_byte() {
    let project =
        Project::with_spec(&(TABLE.to_owned() + &property("holds: put <= 1 or put >= 3")));
    let run = |prefix: &str, jobs: u32| {
        project
            .shell(&format!(
                "{prefix} tieout check --as-of 2026-01-31 --format json --jobs {jobs}"
            ))
            .exits(1)
            .text()
    };
    assert_eq!(
        run("", 1),
        run(
            "PROPTEST_CASES=1 PROPTEST_RNG_SEED=9 PROPTEST_RNG_ALGORITHM=xs",
            16
        )
    );
}

#[test]
fn colours_appear_only_where_they_are_wanted() {
    let project = Project::with_spec("tables: {t: {expect: [put], rows: [[9.000]]}}");
    let coloured = |line: &str| project.shell(line).exits(1).stdout.contains('\x1b');
    assert!(coloured("NO_COLOR= CLICOLOR_FORCE=1 tieout check"));
    assert!(!coloured("NO_COLOR=1 CLICOLOR_FORCE=1 tieout check"));
    assert!(!coloured("NO_COLOR= tieout check"));
}

#[test]
fn a_spec_stored_by_the_first_release_still_means_the_same() {
    let project = Project::new();
    project.write(
        "specs/put.yaml",
        include_str!("../fixtures/0.1.0/spec.yaml"),
    );
    project
        .check(&[])
        .exits(0)
        .says("PASS: 11 pass, 1 erratum, 1 unexplained, 1 limitation, 1 waived, 2 untested");
}
