//! The default tolerance grows with terms that cancel, but a pricer cannot buy a pass with that.

use crate::support::Project;

fn exits(claim: &str, outputs: &str, code: i32) {
    let over = "{spot: {from: 80, to: 120}}";
    let project = Project::with_spec(&format!(
        "properties: {{p: {{cases: 8, search: 0, over: {over}, holds: {claim}}}}}"
    ));
    let pricer = project.pricer(outputs);
    project.check(&["--pricer", pricer]).exits(code);
}

#[test]
fn huge_outputs_excuse_no_error_in_their_difference() {
    let sentinels = "{'call': 1e30, 'put': 1e30}";
    exits("call - put ~= spot - strike", sentinels, 1);
    exits("call - put - (spot - strike) ~= 0", sentinels, 1);
    exits("call - put <= 25", "{'call': 1e12 + 26, 'put': 1e12}", 1);
}

#[test]
fn the_rounding_of_large_outputs_is_still_allowed() {
    let large = "{'call': 1e11 + spot / 3, 'put': 1e11}";
    exits("call - put ~= spot / 3", large, 0);
    exits("call - put - spot / 3 ~= 0", large, 0);
}
