use serde_json::json;

use super::{HOSTILE, book, full_run, settled};
use crate::run::{Column, Run};

fn page(run: &Run) -> String {
    let mut bytes = Vec::new();
    crate::report::html::write(run, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The page's tags, with their attributes.
fn markup(page: &str) -> Vec<&str> {
    let tags = page.split('<').skip(1);
    tags.map(|rest| rest.split_once('>').unwrap().0).collect()
}

fn first_page(run: &Run) -> String {
    let page = page(run);
    page[page.find("<header").unwrap()..page.find("</header>").unwrap()].to_owned()
}

#[test]
fn users_text_adds_no_markup_to_the_page_or_its_charts() {
    let (hostile, plain) = (page(&full_run(HOSTILE)), page(&full_run("z")));
    assert!(markup(&plain).iter().any(|tag| tag.starts_with("polyline")));
    // Long text may change how a table is laid out, and nothing else.
    let padded = page(&full_run(&"=".repeat(HOSTILE.len())));
    assert_eq!(markup(&hostile), markup(&padded));
    assert!(hostile.contains("&lt;script&gt;") && hostile.contains("&amp;lt;"));
    assert!(!hostile.contains(['\0', '\x1b', '\u{202e}']));
    assert!(hostile.contains(r"\u{0}\u{1b}[31m \u{202e}"));
}

#[test]
fn every_link_leads_to_a_part_of_the_page() {
    let page = page(&full_run("z"));
    let targets: Vec<&str> = page.split(" href=\"").skip(1).collect();
    assert!(targets.len() > 10);
    for rest in targets {
        let target = rest.split_once('"').unwrap().0.strip_prefix('#').unwrap();
        assert_eq!(
            page.matches(&format!(" id=\"{target}\"")).count(),
            1,
            "{target}"
        );
    }
}

#[test]
fn endless_text_is_cut_short() {
    let page = page(&full_run(&"x".repeat(100_000)));
    assert!(
        page.contains("[cut short]") && page.len() < 700_000,
        "{}",
        page.len()
    );
}

#[test]
fn page_one_says_what_qualifies_the_verdict() {
    let summary = first_page(&full_run("z"));
    for notice in [
        "Not completed: the pricer failed",
        "Only checks that match z were run",
        "1 change since the previous pack made the specs easier to pass",
        "expires on 2025-02-10, 10 days after this run",
        "Uncommitted changes",
        "The review of z fell due on 2025-01-30",
        "z z, owned by z, fell due on 2025-01-30",
        "missed 1 of 2 mistakes",
    ] {
        assert!(summary.contains(notice), "{notice}");
    }
}

#[test]
fn a_waiver_is_flagged_from_thirty_days_before_its_end() {
    let mut run = full_run("z");
    for (expires, near, expired) in [
        ("2025-03-03", false, false),
        ("2025-03-02", true, false),
        ("2025-01-31", true, false),
        ("2025-01-30", false, true),
    ] {
        run.specs[0].findings[0].expires = Some(expires.parse().unwrap());
        let summary = first_page(&run);
        let flags = ["Waiver near expiry", "Waiver expired"].map(|flag| summary.contains(flag));
        assert_eq!(flags, [near, expired], "{expires}");
    }
}

#[test]
fn an_empty_run_does_not_read_as_a_pass() {
    let summary = first_page(&settled(json!({})));
    assert!(summary.contains("✗ Failed") && summary.contains("Nothing was checked."));
}

#[test]
fn a_long_table_shows_its_failures_and_its_closest_passes() {
    let page = page(&book(30_000, |row| match row {
        29_000 => 1.002,
        12_345 => 0.97,
        _ => 0.2,
    }));
    assert!(
        page.contains("21 of 30,000 rows are shown") && page.contains("No failing row is left out")
    );
    assert!(page.contains(">29000<") && page.contains("✗ 101%"));
    assert!(page.contains(">12345<") && page.contains("1.00097"));
    assert!(page.len() < 60_000);
}

#[test]
fn a_flood_of_failures_is_bounded_and_counted() {
    let page = page(&book(30_000, |row| 2.0 + f64::from(row) / 1000.0));
    assert!(page.contains("29,750 failing rows") && page.contains("29,800 more failures"));
    assert!(page.contains(">29999<") && !page.contains(">29749<"));
    assert!(page.len() < 200_000);
}

#[test]
fn many_given_columns_are_folded_into_one() {
    let mut run = book(1, |_| 0.0);
    let table = &mut run.specs[0].tables[0];
    table.given = (0..12).map(|index| format!("input_{index}")).collect();
    table.rows = vec![(0..12).map(|index| format!("0.{index}")).collect()];
    assert!(page(&run).contains("input_10:\u{a0}0.10, input_11:\u{a0}0.11<"));
}

#[test]
fn a_wide_table_is_split_and_loses_no_cell() {
    let mut run = book(40, |row| f64::from(row) / 100.0);
    let table = &mut run.specs[0].tables[0];
    let column = |vol| Column {
        across: format!("vol={vol}"),
        output: "put".to_owned(),
    };
    table.columns = (0..40).map(column).collect();
    let across = |vol: u8| vec![("vol".to_owned(), vol.to_string())];
    table.across = (0..40).map(across).collect();
    (run.checks).edit(|check| check.cell = check.cell.map(|(row, _)| (0, row)));
    let page = page(&run);
    assert_eq!(page.matches("class=\"grid stacked\"").count(), 5);
    for column in 0..40 {
        assert!(
            page.contains(&format!(">vol {column}<"))
                && page.contains(&format!(">1.000{column:02}<"))
        );
    }
}
