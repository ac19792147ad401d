//! `price`, `models`, `schema` and `completions`.

use crate::support::{Project, REPOSITORY};

#[test]
fn price_takes_yaml_values_and_fills_in_defaults() {
    let project = Project::new();
    project
        .run(&["price", "black", "spot=98", "vol=3%", "maturity==24/24"])
        .exits(0)
        .snapshot("price");
    let json = project.run(&[
        "price", "black", "vol=0", "rate=0", "--output", "put", "--format", "json",
    ]);
    assert_eq!(json.exits(0).stdout, "{\"put\":1}\n");
}

#[test]
fn price_refuses_a_bad_input_by_name() {
    let project = Project::new();
    for (name, arguments) in [
        ("price-outside-domain", &["price", "black", "vol=-1"][..]),
        ("price-nan", &["price", "black", "vol=.nan"]),
        ("price-unknown-input", &["price", "black", "spots=1"]),
        ("price-unknown-model", &["price", "blak"]),
        ("price-no-value", &["price", "black", "spot"]),
        ("price-twice", &["price", "black", "spot=1", "spot=2"]),
    ] {
        project.run(arguments).exits(2).snapshot(name);
    }
}

#[test]
fn models_gives_units_domains_and_defaults() {
    let project = Project::new();
    project.run(&["models"]).exits(0).says("extendible-put");
    project
        .run(&["models", "black"])
        .exits(0)
        .snapshot("models-black");
    project
        .run(&["models", "blak"])
        .exits(2)
        .says("did you mean `black`?");
}

#[test]
fn the_schema_beside_the_specs_is_current() {
    let stored = std::fs::read_to_string(format!("{REPOSITORY}/specs/spec.schema.json")).unwrap();
    let printed = Project::new().run(&["schema"]).exits(0).stdout;
    assert!(
        printed == stored,
        "run `tieout schema > specs/spec.schema.json`"
    );
}

#[test]
fn completions_name_the_commands() {
    Project::new()
        .run(&["completions", "bash"])
        .exits(0)
        .says("--locked");
}
