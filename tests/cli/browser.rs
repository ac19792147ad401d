//! The HTML report in a real browser.

use std::fs;

use serde_json::json;

use crate::support::{Outcome, Project, REPOSITORY};

/// The report runs no script, so a page around it takes the measurements.
const PROBE: &str = r#"<!DOCTYPE html>
<iframe src="report.html" width="1200"></iframe><iframe src="report.html" width="400"></iframe>
<script>
onload = () => {
  const spills = element => element.scrollWidth > element.clientWidth + 1;
  const [desk, phone] = [frames[0].document, frames[1].document];
  const all = selector => [...desk.querySelectorAll(selector)];
  document.body.textContent = JSON.stringify({
    fetched: frames[0].performance.getEntriesByType("resource").length,
    scripts: desk.scripts.length,
    styled: frames[0].getComputedStyle(desk.querySelector("dl")).display == "grid",
    charts: all("figure > svg").some(chart => chart.getBBox().width > 0),
    scrolls: [desk, phone].map(page => spills(page.documentElement)),
    too_wide: all(".scroll, section, article").filter(spills).map(part => part.closest("[id]").id),
  });
};
</script>"#;

const HOSTILE: &str = "
title: </title><script>document.write('ran')</script><img src=x>
tables:
  wide:
    says: LONG
    given: [spot]
    across: {vol: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}
    expect: [put]
    rows:
      - [99, 1.000000000, 2.000000000, 3.000000000, 4.000000000, 5.00000000, 6.0000000, 7.0, 1e-300]
properties:
  LONG:
    over: {spot: {from: 80, to: 120}}
    increasing: {put: spot}
";

fn chromium(project: &Project, arguments: &[&str]) -> Outcome {
    let path = std::env::var_os("PATH").unwrap();
    let on_path =
        |name: &&str| std::env::split_paths(&path).any(|folder| folder.join(name).exists());
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let mut browser = project.command(
        names
            .into_iter()
            .find(on_path)
            .expect("no Chromium on PATH"),
    );
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--allow-file-access-from-files",
    ]);
    browser.arg(format!(
        "--user-data-dir={}",
        project.path("profile").display()
    ));
    // Chromium does not start as root with its sandbox on.
    if project.shell("id -u").stdout.trim() == "0" {
        browser.arg("--no-sandbox");
    }
    Outcome::of(browser.args(arguments)).exits(0)
}

#[test]
#[ignore = "needs Chromium on PATH"]
fn the_report_needs_no_network_or_script_fits_the_page_and_prints() {
    let project = Project::with_spec(&format!(
        "inputs: {{strike: 100}}{}",
        HOSTILE.replace("LONG", &"w".repeat(200))
    ));
    let bundled = format!("{REPOSITORY}/specs");
    project
        .check(&["specs", &bundled, "--report", "report.html"])
        .exits(1);
    project.write("probe.html", PROBE);
    let url = |name| format!("file://{}", project.path(name).display());

    let dom = chromium(&project, &["--dump-dom", &url("probe.html")]).stdout;
    let body = dom
        .split_once("<body>")
        .unwrap()
        .1
        .split_once("</body>")
        .unwrap()
        .0;
    let expected = json!({
        "fetched": 0, "scripts": 0, "styled": true, "charts": true,
        "scrolls": [false, false], "too_wide": [],
    });
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(body).unwrap(),
        expected
    );

    let pdf = project.path("report.pdf");
    chromium(
        &project,
        &[
            &format!("--print-to-pdf={}", pdf.display()),
            &url("report.html"),
        ],
    );
    let pdf = String::from_utf8_lossy(&fs::read(pdf).unwrap()).into_owned();
    assert!(pdf.starts_with("%PDF-") && pdf.matches("/Type /Page\n").count() > 10);
}
