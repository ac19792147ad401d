//! What the chart of a property draws.

use crate::support::Project;

/// The chart of a property, given as YAML, on the put.
fn chart(property: &str) -> serde_json::Value {
    let inputs = "inputs: {strike: 100, maturity: 1, rate: 0, carry: 0, vol: 0.2}";
    let project = Project::with_spec(&format!("{inputs}\nproperties: {{p: {{{property}}}}}"));
    project.check(&["--format", "json"]).json()["specs"][0]["properties"][0]["chart"].take()
}

fn heights(series: &serde_json::Value) -> Vec<f64> {
    let strokes: Vec<Vec<(f64, f64)>> = serde_json::from_value(series["strokes"].clone()).unwrap();
    strokes.concat().into_iter().map(|(_, y)| y).collect()
}

const SPOT: &str = "spot: {from: 80, to: 120}";

#[test]
fn a_claim_along_one_input_is_drawn_as_its_curve() {
    let chart = chart(&format!("over: {{{SPOT}}}, decreasing: {{put: spot}}"));
    let curve = heights(&chart["series"][0]);
    assert!(chart["x"] == "spot" && curve.len() > 100 && curve.is_sorted_by(|a, b| a >= b));
}

#[test]
fn among_several_inputs_slopes_are_drawn_against_zero() {
    let over = format!("over: {{{SPOT}, vol: {{from: 0.1, to: 0.5}}}}");
    let chart = chart(&format!("{over}, decreasing: {{put: spot}}"));
    // A put's delta lies between -1 and 0.
    assert!(
        heights(&chart["series"][0])
            .iter()
            .all(|slope| (-1.0..0.0).contains(slope))
    );
    assert_eq!(chart["series"][1]["guide"], true);
    assert_eq!(heights(&chart["series"][1]), [0.0, 0.0]);
}

#[test]
fn the_claim_that_fails_is_drawn_against_the_input_that_explains_it() {
    let over = format!("over: {{{SPOT}, maturity: {{from: 1, to: 2}}}}");
    let chart = chart(&format!("{over}, holds: [put >= 0, put <= call]"));
    assert!(chart["claim"] == "put <= call" && chart["x"] == "spot" && chart["y"] == "call − put");
    let failing = &chart["series"][2];
    assert!(failing["failing"] == true && heights(failing).iter().all(|margin| *margin < 0.0));
    assert!(
        heights(&chart["series"][0])
            .iter()
            .all(|margin| *margin > -1e-8)
    );
}
