use std::io::{Cursor, Read};

use calamine::{Data, Reader, Xlsx};

use super::{HOSTILE, book, full_run};
use crate::report::xlsx::workbook;
use crate::run::Run;

type Sheet = Vec<Vec<Data>>;

/// Each sheet's rows, once it is known to hold no formula.
fn sheets(run: &Run, most_checks: usize) -> Vec<Sheet> {
    let mut book = Xlsx::new(Cursor::new(workbook(run, most_checks).unwrap())).unwrap();
    let rows = |name: String| {
        assert!(book.worksheet_formula(&name).unwrap().is_empty());
        book.worksheet_range(&name)
            .unwrap()
            .rows()
            .map(<[Data]>::to_vec)
            .collect()
    };
    let names = [
        "Summary",
        "Checks",
        "Findings",
        "Acceptances",
        "Changes",
        "Power",
    ];
    let present = if run.power.is_empty() { 3 } else { names.len() };
    names[..present]
        .iter()
        .map(ToString::to_string)
        .map(rows)
        .collect()
}

fn part(run: &Run, name: &str) -> String {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(workbook(run, usize::MAX).unwrap())).unwrap();
    let mut text = String::new();
    archive
        .by_name(name)
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    text
}

#[test]
fn text_that_looks_like_a_formula_or_markup_stays_the_same_text() {
    for text in [
        "=1+1",
        "+1+A1",
        "-1+A1",
        "@SUM(A1)",
        "{=A1}",
        "<r><t>x</t></r>",
        "_x0041_",
        "https://example.com",
    ] {
        for sheet in sheets(&full_run(text), usize::MAX) {
            assert!(
                sheet.concat().contains(&Data::String(text.to_owned())),
                "{text} in {sheet:?}"
            );
        }
    }
}

#[test]
fn controls_are_made_visible() {
    let texts = part(&full_run(HOSTILE), "xl/sharedStrings.xml");
    assert!(texts.contains(r"]]&gt; \u{0}\u{1b}[31m \u{202e}") && !texts.contains("<script"));
}

#[test]
fn no_cell_is_longer_than_excel_allows() {
    let cells = sheets(&full_run(&"𝜎".repeat(20_000)), usize::MAX)
        .concat()
        .concat();
    let texts: Vec<String> = cells.iter().map(ToString::to_string).collect();
    assert!(texts.iter().any(|text| text.ends_with("[cut short]")));
    assert!(
        texts
            .iter()
            .all(|text| text.encode_utf16().count() <= 32_767)
    );
}

#[test]
fn numbers_are_numbers_and_nan_is_named() {
    let run = book(2, |row| [-0.5, f64::NAN][row as usize]);
    let checks = &sheets(&run, usize::MAX)[1];
    assert_eq!(checks[1][2..4], [Data::Float(1.0), Data::Float(0.9995)]);
    assert!(matches!(checks[1][4], Data::Float(gap) if (gap + 0.0005).abs() < 1e-15));
    assert_eq!(checks[2][3], Data::String("NaN".to_owned()));
    assert!(part(&run, "xl/styles.xml").contains(r#"formatCode="0.000""#));
}

#[test]
fn a_number_has_its_own_decimals_whatever_its_column_has() {
    let mut run = book(4, |_| 0.5);
    let retyped = [(1, "1.0"), (2, "1e0")].map(|(at, typed)| (run.checks()[at].id.clone(), typed));
    run.checks.edit(|check| {
        if let Some((_, typed)) = retyped.iter().find(|(id, _)| *id == check.id) {
            check.expected = Some((*typed).into());
        }
    });
    let (sheet, styles) = (
        part(&run, "xl/worksheets/sheet2.xml"),
        part(&run, "xl/styles.xml"),
    );
    let after = |text: &str, start: &str| {
        let rest = text.split_once(start).map_or("General", |(_, rest)| rest);
        rest.split('"').next().unwrap().to_owned()
    };
    let code = |cell: &str| {
        let style: usize = after(&sheet, &format!("<c r=\"{cell}\" s=\""))
            .parse()
            .unwrap();
        let mut listed = styles.split_once("<cellXfs").unwrap().1.split("<xf ");
        let id = after(listed.nth(style + 1).unwrap(), "numFmtId=\"");
        after(&styles, &format!("numFmtId=\"{id}\" formatCode=\""))
    };
    assert_eq!(
        ["C2", "C3", "C4", "C5", "D5", "E5"].map(code),
        ["0.000", "0.0", "General", "0.000", "0.00000", "0.00000"]
    );
}

#[test]
fn lists_have_a_filter_and_a_frozen_heading() {
    for sheet in 2..=6 {
        let xml = part(&full_run("z"), &format!("xl/worksheets/sheet{sheet}.xml"));
        assert!(xml.contains("<autoFilter ref=\"A1:") && xml.contains("state=\"frozen\""));
    }
}

#[test]
fn past_the_last_row_the_easiest_passes_are_left_out_and_the_summary_says_so() {
    let run = book(9, |row| {
        [0.1, 0.9, 3.0, 0.0, 0.8, 0.2, 0.3, 0.1, 1.5][row as usize]
    });
    let sheets = sheets(&run, 4);
    let ids: Vec<String> = sheets[1][1..]
        .iter()
        .map(|row| row[0].to_string())
        .collect();
    assert_eq!(
        ids,
        [1, 2, 4, 8].map(|row| format!("put/book/spot={row}/put"))
    );
    assert!(
        sheets[0]
            .iter()
            .any(|row| row[1].to_string().contains("lists 4 of 9 checks"))
    );
}

#[test]
fn a_sheet_that_is_spooled_to_disk_holds_every_row() {
    let checks = &sheets(&book(20_000, |_| 0.5), usize::MAX)[1];
    assert_eq!(checks.len(), 20_001);
    assert_eq!(checks[20_000][2], Data::Float(1.0));
}

#[test]
fn the_workbook_holds_no_clock_time() {
    assert_eq!(
        part(&full_run("z"), "docProps/core.xml")
            .matches(">2000-01-01T00:00:00Z<")
            .count(),
        2
    );
}
