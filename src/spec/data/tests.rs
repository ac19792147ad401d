use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use super::number_format::NumberFormat;
use super::*;
use crate::value::printed::parse_number;

fn names(list: &[&str]) -> Vec<String> {
    list.iter().map(|&name| name.to_owned()).collect()
}

/// The rows of `spot` and `put` as `line: spot put`, then the warnings; or else the refusal.
fn read_as(bytes: &[u8], sheet: Option<&str>, decimal: Option<DecimalMark>) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let columns = &names(&["spot", "put"]);
    let wanted = Wanted {
        columns,
        sheet,
        decimal,
        ..Wanted::default()
    };
    let mut lines = Vec::new();
    let outcome = read(file.path(), "book", &wanted, &mut |line, cells| {
        lines.push(format!("{line}: {} {}", cells[0].text, cells[1].text));
        Ok(())
    });
    let located = |d: &Diagnostic| format!("{}! {}", d.place().unwrap().line, d.message());
    match outcome {
        Ok(found) => lines.extend(found.warnings.iter().map(located)),
        Err(refusal) => return located(&refusal),
    }
    lines.join("|")
}

fn rows(bytes: impl AsRef<[u8]>) -> String {
    read_as(bytes.as_ref(), None, None)
}

#[test]
fn ordinary_text_files_read_alike() {
    for text in [
        "spot,put\n99,1.406",
        "\u{feff}spot,put\r\n99,1.406\r\n\x1a",
        "spot,put\r99,1.406\r",
        "spot;put\n99;1,406\n",
        "spot\tput\n99\t1.406\n",
        "spot|put\n99|1.406\n",
        " Put ,note,SPOT\n1.406,\"a, b\nc\",99\n,,\n",
        "spot, put\n99, \"1.406\"\n",
        "spot,put,\n99,1.406\n",
        "spot,put\n99,1.406,,\n",
        ",spot,put,,\n1,=\"99\",1.406,,see note\n",
        "spot,put\n99,1.406\nspot,put\n",
    ] {
        assert_eq!(rows(text), "2: 99 1.406", "{text:?}");
    }
    let utf16 = "\u{feff}spot\tput\r\n99\t1.406".encode_utf16();
    let utf16: Vec<u8> = utf16.flat_map(u16::to_le_bytes).collect();
    assert_eq!(rows(utf16), "2: 99 1.406");
    assert_eq!(rows(b"spot;put\n1\xa0099;4,5\xa0%"), "2: 1099 4.5 %");
}

#[test]
fn lines_are_counted_through_titles_blanks_and_quoted_breaks() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "sep=;\nPuts, by spot\n\nspot;put;note\n\n\n99;1,4;\"a\nb\"\n;;\n98;2,1;\n";
        assert_eq!(rows(text.replace('\n', end)), "7: 99 1.4|10: 98 2.1");
    }
}

#[test]
fn any_number_of_the_file_may_settle_the_decimal_mark() {
    for (text, read) in [
        ("spot;put\n1.234;1\n5;0,5", "2: 1234 1|3: 5 0.5"),
        ("spot;put\n1.234;1\n5;0.5", "2: 1.234 1|3: 5 0.5"),
        ("spot,put\n\"1,234\",0.5", "2: 1234 0.5"),
        ("spot,put\n1.234,\"0,5\"", "2: 1234 0.5"),
        ("spot;put\n1.234.567;1,406", "2: 1234567 1.406"),
        ("spot;put\n1'234.50;−1.5e-3", "2: 1234.50 -1.5e-3"),
        ("spot;put\n12,34,567.8;.5", "2: 1234567.8 .5"),
        ("spot;put;vol\n99;1.234;0.03", "2: 99 1.234"),
    ] {
        assert_eq!(rows(text), read, "{text:?}");
    }
}

#[test]
fn an_unsettled_decimal_mark_is_asked_for() {
    for text in [
        "spot;put\n99;1.234",
        "spot,put\n99,\"1,234\"",
        "spot\tput\n99\t1,234",
        "spot;put\n1.234;1,234",
        "spot,put,notes\n99,1.234,\"1,2\"",
    ] {
        assert!(rows(text).contains("may be 1.234 or 1234"), "{text:?}");
    }
    let stated = |mark| read_as(b"spot;put\n99;1.234", None, Some(mark));
    assert_eq!(stated(DecimalMark::Point), "2: 99 1.234");
    assert_eq!(stated(DecimalMark::Comma), "2: 99 1234");
}

#[test]
fn doubtful_text_is_passed_on_untouched() {
    for text in [
        "1.406*",
        "1,4O6",
        "(0,02)",
        "#N/A",
        "01.02.2024",
        "99 1.406",
        "1,2,3",
        "-",
    ] {
        assert_eq!(rows(format!("spot;put\n1;{text}")), format!("2: 1 {text}"));
    }
    assert_eq!(rows("spot,put\n'=a,''-b\n'a,'-1"), "2: =a '-b|3: 'a -1");
}

#[test]
fn broken_text_files_are_refused_at_their_line() {
    for (text, refusal) in [
        ("", "0! there are no rows"),
        ("Title\nspot,putt\n1,2", "2! no column is named `put`"),
        ("spot,put,Put\n1,2,3", "1! columns 2 and 3 are both named"),
        ("spot,put\n99,1,406", "2! this row has 3 cells"),
        ("spot,put,\n99,1,406", "2! this row has 3 cells"),
        ("spot,put,note\n99,1,406,", "2! this row has 4 cells"),
        ("id,spot,put\na,1,2\nTOTAL:,1,2", "3! this row is labelled"),
        ("spot,put\n99", "2! this row has 1 cell"),
        ("spot,put,note\n1,2,\"a\n3,4,b\n", "2! a quote opens"),
        ("spot,put,note\n1,2,\"a\n3,4,\"b\n", "2! a quote opens"),
        ("spot;put\n1;0,5\n2;0.5", "3! `0.5` needs a decimal point"),
        ("spot,put\n1,\0", "0! this is neither text"),
        ("PK\x03\x04 cut short", "0! this is not a readable xlsx"),
    ] {
        assert!(rows(text).starts_with(refusal), "{text:?}: {}", rows(text));
    }
}

#[test]
fn numbers_above_the_header_are_not_dropped_in_silence() {
    assert!(rows("98,2.1\nspot,put\n99,1.4").starts_with("3: 99 1.4|1! these numbers"));
}

#[test]
fn optional_columns_are_blank_where_absent_and_case_tells_rivals_apart() {
    let file = b"t,Fair Spread,T\n1,2,3";
    let columns = &names(&["T", "t"]);
    let wanted = Wanted {
        columns,
        ..Wanted::default()
    };
    let optional = names(&["error", "fair_spread"]);
    let (mut texts, mut left_out) = (Vec::new(), Vec::new());
    let found = parse(file, "book", &wanted, &optional, &mut |_, cells| {
        texts.extend(cells.iter().map(|cell| cell.text.clone()));
        left_out.extend(cells.iter().map(|cell| cell.is_left_out));
        Ok(())
    });
    found.unwrap();
    assert_eq!(left_out, [false, false, true, false]);
    assert_eq!(texts, ["3", "1", "", "2"]);
}

fn formatted(number: f64, code: &str) -> Field {
    let mut cell = Field::default();
    NumberFormat::parse(code).write(number, &mut cell);
    cell
}

#[test]
fn a_format_gives_the_shown_digits_and_the_stored_ones_survive() {
    for (number, code, text, shown) in [
        (1.5, "0.000", "1.500", "1.500"),
        (1.40649, "0.000", "1.40649", "1.406"),
        (1.005, "0.00", "1.005", "1.01"),
        (-9.996, "#,##0.00_);[Red](#,##0.00)", "-9.996", "-10.00"),
        (-0.0004, "0.00", "-0.0004", "0.00"),
        (0.0, "0.00", "0.00", "0.00"),
        (0.07, "0.0%", "7.0%", "7.0%"),
        (25.0, "0\" bp\"", "25bp", "25bp"),
        (1500.0, "[$€-407] #,##0", "1500", "1500"),
        (1_234_567.0, "#,##0.0,,\"m\"", "1234567", "12e5"),
        (0.00015, "0.00E+00", "1.50e-4", "1.50e-4"),
        (1200.0, "General", "1200", "1200"),
        (0.1 + 0.2, "General", "0.30000000000000004", "0.3"),
        (1e-300, "General", "1e-300", "1e-300"),
    ] {
        let cell = formatted(number, code);
        assert_eq!((&*cell.text, cell.as_shown()), (text, shown), "{code}");
        assert_eq!(cell.precision == Precision::General, code == "General");
    }
}

#[test]
fn sections_conditions_and_scales_decide_the_last_digit() {
    let accounting = r#"_(* #,##0.00_);_(* (#,##0.00);_(* "-"??_);_(@_)"#;
    for (number, code, shown) in [
        (-1234.5678, "#,##0;(#,##0.00)", "-1234.57"),
        (1234.5678, "#,##0;(#,##0.00)", "1235"),
        (-1.26, "0.0;@", "-1.3"),
        (0.0, "0.0;-0.0;0.000", "0.000"),
        (0.0, accounting, "0.00"),
        (0.0, "0.0;-0.0;", "0.0"),
        (0.12346, "[<1]0.0000;0.00", "0.1235"),
        (1.68777, "[<1]0.0000;0.00", "1.69"),
        (2600.0, "[>=1e6]0.0,,\"m\";[>=1000]0,\"k\";0", "3e3"),
        (26.4, "[>=1e6]0.0,,\"m\";[>=1000]0,\"k\";0", "26"),
        (2640.0, "0,.0", "26e2"),
        (0.00254, "0\" bps\"%%", "25bp"),
        (0.00254, "0%%%", "25.40bp"),
        (25.34, "\\+0.0\" bp\"", "25.3bp"),
        (4.26, "0.0\"% p.a.\"", "4.3%"),
        (4.26, "0.0\\%", "4.3%"),
        (1.256, "\"Rs.\"0.00\";\"", "1.26"),
        (1_234_567.8, "##\\,##\\,##0", "1234568"),
        (123_456.789, "##0.0E+0", "1.235e5"),
        (0.012_345, "##0.0E+0", "1.23e-2"),
        (9.996, "0.00E+00", "1.00e1"),
        (0.0, "0.00E+00", "0"),
    ] {
        let field = formatted(number, code);
        assert_eq!(
            (field.as_shown(), &field.precision),
            (shown, &Precision::Shown),
            "{code}"
        );
    }
}

#[test]
fn a_format_that_hides_or_disguises_its_digits_is_unreadable() {
    for code in [
        "# ?/?",
        "# ??/32",
        ";;;",
        "\"n/a\"",
        "0\\.0",
        "0\\,00",
        "0\"000\"",
        "-0.0;0.0",
        "00.0E+0",
        "[>100]0",
        "[>100]0;0.0;0.00",
        "[=x]0;0.0",
        "0.0,\"%\"",
    ] {
        let field = formatted(1.5, code);
        assert_eq!(field.precision, Precision::Unreadable(code.into()));
        assert_eq!(field.text, "1.5");
    }
}

fn workbook(sheets: &[&str], fill: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    for name in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "Table 1").unwrap();
        sheet.write_row(2, 1, ["Spot", " Put "]).unwrap();
        sheet.write(3, 1, 99).unwrap();
        fill(sheet);
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_sparse_sheet_is_found_and_read_with_its_formats() {
    let format = |code| Format::new().set_num_format(code);
    let date = ExcelDateTime::from_ymd(2024, 1, 31).unwrap();
    let bytes = workbook(&["Puts"], |sheet| {
        sheet
            .write_with_format(3, 2, 1.5, &format("0.000"))
            .unwrap();
        sheet.write_row(4, 1, ["1.234", "0,5"]).unwrap();
        sheet
            .write_with_format(5, 1, &date, &format("d-mmm"))
            .unwrap();
        sheet
            .write(5, 2, Formula::new("NA()").set_result("#N/A"))
            .unwrap();
        sheet
            .write(6, 1, Formula::new("1+1").set_result("2"))
            .unwrap();
        sheet.write_blank(6, 2, &format("0.0")).unwrap();
        sheet.write(1_048_575, 16_383, "stray").unwrap();
    });
    assert_eq!(
        rows(bytes),
        "4: 99 1.500|5: 1234 0.5|6: 2024-01-31 #N/A|7: 2 "
    );
}

#[test]
fn several_matching_sheets_need_a_name() {
    let bytes = workbook(&["Old", "New"], |_| {});
    assert_eq!(
        rows(&bytes),
        "0! several sheets have these columns: `Old`, `New`"
    );
    assert_eq!(read_as(&bytes, Some("new"), None), "4: 99 ");
    assert!(read_as(&bytes, Some("Newt"), None).contains("no sheet named"));
}

#[test]
fn a_formula_that_was_never_calculated_is_refused() {
    let bytes = workbook(&["Puts"], |sheet| {
        sheet.write(3, 2, Formula::new("1+1")).unwrap();
    });
    assert!(rows(bytes).starts_with("4! the formula in cell C4 of sheet `Puts`"));
}

#[test]
fn a_zip_bomb_is_refused_whether_or_not_it_states_its_size() {
    let with_size_of_styles = |size: u32| {
        let mut bytes = workbook(&["Puts"], |_| {});
        let name = bytes
            .windows(13)
            .rposition(|w| w == b"xl/styles.xml")
            .unwrap();
        // In the central directory, the unpacked size stands 22 bytes before the name.
        bytes[name - 22..name - 18].copy_from_slice(&size.to_le_bytes());
        rows(bytes)
    };
    assert!(with_size_of_styles(1 << 31).contains("more than 32 MiB"));
    assert!(with_size_of_styles(10).contains("not a readable xlsx"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_format_changes_a_stored_number(
        number in prop_oneof![-1e4..1e4, proptest::num::f64::NORMAL],
        code in proptest::sample::select(&["General", "0", "0.000", "0.0E+00", "#,##0,"][..]),
    ) {
        prop_assert_eq!(parse_number(&formatted(number, code).text), Some(number));
    }

    #[test]
    fn no_text_makes_the_reader_panic(
        pieces in proptest::collection::vec(proptest::sample::select(
            &["1", "234", ",", ";", ".", "\"", "'", "’", "\n", "\r", " ", "–", "e", "%", "=", "\u{feff}"][..]), 0..24),
        header in proptest::sample::select(&["", "spot,put\n", "spot;put;\n", "sep="][..]),
    ) {
        rows(header.to_owned() + &pieces.concat());
    }
}
