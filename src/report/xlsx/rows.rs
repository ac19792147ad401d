//! Filling a sheet row by row, within Excel's limits.

use jiff::civil::Date;
use rust_xlsxwriter::{ExcelDateTime, Format, FormatAlign, FormatBorder, Worksheet, XlsxError};

use crate::report::summary::legible;
use crate::value::Value;

/// Excel's limits: the rows under a heading, and the characters of a cell.
pub(super) const MOST_ROWS: usize = 1_048_575;
const LONGEST_TEXT: usize = 32_767;

/// What one cell holds.
pub(super) enum Cell<'a> {
    Blank,
    Text(&'a str),
    Styled(&'a str, &'a Format),
    Number(f64),
    Formatted(f64, &'a Format),
    Date(Option<Date>, &'a Format),
}

impl<'a> From<Option<&'a str>> for Cell<'a> {
    fn from(text: Option<&'a str>) -> Self {
        text.map_or(Self::Blank, Self::Text)
    }
}

impl From<Option<f64>> for Cell<'_> {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Blank, Self::Number)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

/// A sheet that is filled from the top, a row at a time.
pub(super) struct Rows<'a> {
    pub(super) sheet: &'a mut Worksheet,
    pub(super) next: u32,
}

impl<'a> Rows<'a> {
    /// A list under a frozen heading, given as titles and widths. End it with [`Rows::filter`].
    pub(super) fn list(
        sheet: &'a mut Worksheet,
        name: &str,
        columns: &[(&str, u8)],
    ) -> Result<Self, XlsxError> {
        sheet
            .set_name(name)?
            .set_freeze_panes(1, 1)?
            .set_repeat_rows(0, 0)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0);
        for (column, (_, width)) in (0..).zip(columns) {
            sheet.set_column_width(column, *width)?;
        }
        let mut rows = Self { sheet, next: 0 };
        let style = heading();
        rows.add(columns.iter().map(|(title, _)| Cell::Styled(title, &style)))?;
        Ok(rows)
    }

    pub(super) fn add<'c>(
        &mut self,
        cells: impl IntoIterator<Item = Cell<'c>>,
    ) -> Result<(), XlsxError> {
        let (sheet, row) = (&mut *self.sheet, self.next);
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Blank | Cell::Text("") | Cell::Date(None, _) => continue,
                Cell::Date(Some(day), style) => {
                    match ExcelDateTime::parse_from_str(&day.to_string()) {
                        Ok(day) => {
                            sheet.write_number_with_format(row, column, day.to_excel(), style)
                        }
                        // Excel has no dates before 1900.
                        Err(_) => sheet.write_string(row, column, day.to_string()),
                    }
                }
                Cell::Text(text) => sheet.write_string(row, column, legible(text, LONGEST_TEXT)),
                Cell::Styled(text, style) => {
                    sheet.write_string_with_format(row, column, legible(text, LONGEST_TEXT), style)
                }
                Cell::Number(x) | Cell::Formatted(x, _) if !x.is_finite() => {
                    sheet.write_string(row, column, Value::Number(x).to_string())
                }
                Cell::Number(x) => sheet.write_number(row, column, x),
                Cell::Formatted(x, style) => sheet.write_number_with_format(row, column, x, style),
            }?;
        }
        self.next += 1;
        Ok(())
    }

    pub(super) fn filter(self, columns: &[(&str, u8)]) -> Result<(), XlsxError> {
        let last = columns.len() as u16 - 1;
        self.sheet.autofilter(0, 0, self.next - 1, last).map(drop)
    }
}

pub(super) fn heading() -> Format {
    let plain = Format::new().set_bold().set_background_color(0xee_f0_f2);
    plain.set_border_bottom(FormatBorder::Thin)
}

pub(super) fn date_style() -> Format {
    let top = Format::new().set_align(FormatAlign::Top);
    top.set_num_format("yyyy-mm-dd")
}

pub(super) fn alarm() -> Format {
    Format::new().set_bold().set_font_color(0xb0_1e_28)
}
