//! Links between the pages lead to a file, and to a heading in it.

use std::fs;
use std::path::Path;

use crate::docs::all_pages;
use crate::support::{REPOSITORY, files_under};

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    words.replace(' ', "-").chars().filter(is_kept).collect()
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    let target = |name: &str| match name {
        "" => page.to_owned(),
        _ => page.with_file_name(name),
    };
    match link.split_once('#') {
        None => target(link).exists(),
        Some((name, wanted)) => fs::read_to_string(target(name)).is_ok_and(|text| {
            text.lines()
                .any(|line| line.starts_with('#') && anchor(line) == wanted)
        }),
    }
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let examples = files_under(&Path::new(REPOSITORY).join("examples"), "md");
    let mut broken = Vec::new();
    for page in all_pages().into_iter().chain(examples) {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<Vec<_>>().join(" ");
        let links = prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        let dead = links.filter(|link| !link.contains("://") && !leads_somewhere(&page, link));
        broken.extend(dead.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
