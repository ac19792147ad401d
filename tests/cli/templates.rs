//! `init --template`. examples/templates runs each template on a real pricer.

use std::path::Path;

use crate::support::{Project, REPOSITORY};

fn names() -> Vec<String> {
    let folders = std::fs::read_dir(Path::new(REPOSITORY).join("templates")).unwrap();
    let names = folders.map(|folder| folder.unwrap().file_name().into_string().unwrap());
    names.collect()
}

#[test]
fn an_unfilled_template_is_an_error_that_says_what_to_do() {
    for name in names() {
        let project = Project::new();
        project.run(&["init", ".", "--template", &name]).exits(0);
        assert!(!project.path("snapshots").exists());
        project.run(&["check"]).exits(2);
        let run = project.run(&["check", "--pricer=mine", "--only=*bounds"]);
        run.exits(3).says("pricer.py is not filled in");
    }
}

#[test]
fn the_help_and_a_wrong_name_list_every_template() {
    let project = Project::new();
    let help = project.run(&["init", "--help"]).exits(0).text();
    let refusal = project.run(&["init", "new", "--template", "bond"]).exits(2);
    for name in names() {
        assert!(
            help.contains(&name) && refusal.text().contains(&name),
            "{name}"
        );
    }
    assert!(!project.path("new").exists());
}

#[test]
fn a_filled_in_adapter_is_never_replaced() {
    let project = Project::new();
    project.write("pricer.py", "mine");
    let outcome = project.run(&["init", ".", "--template", "day-count"]);
    outcome.exits(2).says("pricer.py exists");
    assert_eq!(project.read("pricer.py"), "mine");
    assert!(!project.path("specs").exists());
}
