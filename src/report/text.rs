//! The report for a terminal: each failure with its line, then a summary that fits one screen.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use annotate_snippets::{Group, Level, Renderer};
use anstyle::{AnsiColor, Style};

use super::books;
use super::digest::{self, line};
use crate::run::{Check, Class, Entry, Kind, Moved, Run, Verdict};
use crate::value::text::counted;

/// How many failures are shown in full, and how many further tables are named.
const MOST_SHOWN: usize = 20;
/// How many moved values are shown for each table.
const MOST_MOVES: usize = 3;
const MOST_FAULTS: usize = 3;

/// Writes the report, with ANSI colours if `styled`. Warnings are the caller's to show.
pub(crate) fn write(run: &Run, out: &mut dyn Write, styled: bool) -> io::Result<()> {
    let mut page = Page { run, out, styled };
    page.shown()?;
    page.failures()?;
    page.drift()?;
    page.faults()?;
    page.diagnoses()?;
    page.summary()
}

/// The text report, without colours.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        write(self, &mut text, false).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

struct Page<'a> {
    run: &'a Run,
    out: &'a mut dyn Write,
    styled: bool,
}

impl Page<'_> {
    fn shown(&mut self) -> io::Result<()> {
        for (rows, more) in books::shown(self.run) {
            write!(self.out, "{}", columns(&rows, 1))?;
            if more > 0 {
                writeln!(self.out, "{}", digest::left_out(more, "row"))?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }

    /// How many rows break each claim of a book, and the worst of them. The very worst is in full.
    fn breaks(&mut self) -> io::Result<()> {
        let red = self.style(AnsiColor::Red);
        for breaks in books::breaks(self.run) {
            writeln!(self.out, "{red}breaks{red:#}: {}", breaks.heading)?;
            let row =
                |(key, it): &(&str, &Check)| vec![format!("  {}", line(key)), line(it.message())];
            let rows: Vec<Vec<String>> = breaks.worst.iter().map(row).collect();
            write!(self.out, "{}", columns(&rows, 2))?;
            if breaks.more > 0 {
                writeln!(self.out, "  {}", digest::left_out(breaks.more, "row"))?;
            }
            writeln!(self.out)?;
            self.failure(breaks.worst[0].1)?;
        }
        Ok(())
    }

    fn failures(&mut self) -> io::Result<()> {
        self.breaks()?;
        let faults = &self.run.faults;
        let mut red = digest::by_turns(self.run, Verdict::is_red);
        let is_told_by_a_fault =
            |check: &Check| faults.iter().any(|it| it.message == check.message());
        // Drift has a summary of its own, and a fault is told once for all the checks that it hit.
        red.retain(|entry| {
            moves(entry.shape()).is_empty()
                && (entry.shape().kind != Kind::Row || entry.unpack().expected.is_none())
                && (faults.is_empty() || !is_told_by_a_fault(&entry.unpack()))
        });
        let rest = red.split_off(red.len().min(MOST_SHOWN));
        let mut red: Vec<&Check> = red.into_iter().map(Entry::get).collect();
        red.sort_by_key(|check| (check.spec(), &check.file, check.line, &check.id));
        for check in red {
            self.failure(check)?;
        }
        let mut by_table: BTreeMap<(&str, &str), usize> = BTreeMap::new();
        for check in rest.iter().map(|entry| entry.shape()) {
            *by_table.entry((check.spec(), check.section())).or_default() += 1;
        }
        if !rest.is_empty() {
            writeln!(
                self.out,
                "{} not shown; see them with `--only` or `--format json`:",
                counted(rest.len(), "more failure")
            )?;
            for ((spec, table), count) in by_table.iter().take(MOST_SHOWN) {
                writeln!(
                    self.out,
                    "  {count} in {}",
                    line(&format!("{spec}/{table}"))
                )?;
            }
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn failure(&mut self, check: &Check) -> io::Result<()> {
        let title = Level::ERROR
            .with_name(check.verdict.to_string())
            .primary_title(line(&check.id));
        let mut group = Group::with_title(title);
        let place = check
            .detail
            .as_ref()
            .and_then(|detail| detail.place.as_ref());
        if let Some(place) = place {
            group = place.add_to(group, &line(check.message()));
        }
        let underlined = place.is_some_and(|place| !place.excerpt.is_empty());
        let why = (!underlined).then(|| ("why", line(check.message())));
        for (name, text) in why.into_iter().chain(digest::evidence(self.run, check)) {
            group = group.element(Level::NOTE.with_name(name).message(text));
        }
        let renderer = if self.styled {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        writeln!(self.out, "{}\n", renderer.render(&[group]))
    }

    fn drift(&mut self) -> io::Result<()> {
        let drifted = self.run.checks.all().select(|it| !moves(it).is_empty());
        let mut drifted: Vec<&Check> = drifted.into_iter().map(Entry::get).collect();
        drifted.sort_by(|a, b| moves(b)[0].relative().total_cmp(&moves(a)[0].relative()));
        let red = self.style(AnsiColor::Red);
        for check in drifted.iter().take(MOST_SHOWN) {
            let table = line(&format!("{}/{}", check.spec(), check.section()));
            writeln!(
                self.out,
                "{red}drift{red:#}: {table}: {}",
                line(check.message())
            )?;
            for moved in moves(check).iter().take(MOST_MOVES) {
                writeln!(self.out, "  {}", digest::movement(moved))?;
            }
        }
        if drifted.len() > MOST_SHOWN {
            writeln!(
                self.out,
                "and in {} more, by less",
                drifted.len() - MOST_SHOWN
            )?;
        }
        match drifted
            .first()
            .and_then(|check| check.detail.as_ref()?.help.as_ref())
        {
            Some(help) => writeln!(self.out, "help: {}\n", line(help)),
            None => Ok(()),
        }
    }

    fn faults(&mut self) -> io::Result<()> {
        let red = self.style(AnsiColor::Red);
        for lines in digest::faults(self.run).take(MOST_FAULTS) {
            writeln!(self.out, "{red}error{red:#}: {}\n", lines.join("\n  "))?;
        }
        if let more @ 1.. = self.run.faults.len().saturating_sub(MOST_FAULTS) {
            writeln!(self.out, "{}\n", digest::left_out(more, "fault"))?;
        }
        Ok(())
    }

    fn diagnoses(&mut self) -> io::Result<()> {
        let cyan = self.style(AnsiColor::Cyan);
        for lines in digest::diagnoses(self.run) {
            writeln!(
                self.out,
                "{cyan}diagnosis{cyan:#}: {}\n",
                lines.join("\n  ")
            )?;
        }
        Ok(())
    }

    fn summary(&mut self) -> io::Result<()> {
        let run = self.run;
        let total = run.breakdown();
        let shown = |class: &Class| *class == Class::PASS || total.get(*class) > 0;
        let classes: Vec<Class> = Class::all().filter(shown).collect();
        let kinds = [
            (Kind::Cell, "cells"),
            (Kind::Row, "rows"),
            (Kind::Total, "totals"),
            (Kind::Property, "properties"),
        ];
        let is_listed = |(kind, _): &(Kind, _)| {
            matches!(kind, Kind::Cell | Kind::Property)
                || run.checks.all().count(|it| it.kind == *kind) > 0
        };
        let (kinds, nouns): (Vec<Kind>, Vec<&str>) = kinds.into_iter().filter(is_listed).unzip();
        let header = ["spec"].into_iter().chain(nouns).map(str::to_owned);
        let mut rows: Vec<Vec<String>> =
            vec![header.chain(classes.iter().map(Class::to_string)).collect()];
        for (spec, checks) in run.checks.by_spec() {
            let of_kind = |kind| checks.count(|check| check.kind == kind);
            let counts = checks.breakdown(|_| true);
            let numbers = kinds.iter().copied().map(of_kind);
            let numbers = numbers.chain(classes.iter().map(|class| counts.get(*class)));
            rows.push(
                [line(spec)]
                    .into_iter()
                    .chain(numbers.map(|n| n.to_string()))
                    .collect(),
            );
        }
        writeln!(self.out, "{}", columns(&rows, 1))?;
        let unpinned = run
            .checks
            .all()
            .select(|check| (check.kind, check.verdict) == (Kind::Snapshot, Verdict::Untested));
        if let Some(first) = unpinned.first().filter(|_| !run.verdict.is_red()) {
            let first = first.get();
            let more = (unpinned.len() > 1).then(|| format!(" (and {} more)", unpinned.len() - 1));
            let note = format!(
                "{}: {}{}",
                first.id,
                first.message(),
                more.unwrap_or_default()
            );
            let help = first.detail.as_ref().and_then(|it| it.help.as_deref());
            let help = help.map(|help| format!("; {help}")).unwrap_or_default();
            writeln!(self.out, "{}.", line(&(note + &help)))?;
        }
        writeln!(self.out, "{}", digest::circumstances(run))?;
        let colour = self.style(if run.verdict.is_red() {
            AnsiColor::Red
        } else if digest::high_findings(run) > 0 {
            AnsiColor::Yellow
        } else {
            AnsiColor::Green
        });
        writeln!(self.out, "{colour}{}{colour:#}", digest::headline(run))
    }

    fn style(&self, colour: AnsiColor) -> Style {
        if self.styled {
            colour.on_default().bold()
        } else {
            Style::new()
        }
    }
}

fn moves(check: &Check) -> &[Moved] {
    check.detail.as_ref().map_or(&[], |detail| &detail.moved)
}

/// Aligns rows of cells: the first `left` columns to the left, the others to the right.
pub(crate) fn columns(rows: &[Vec<String>], left: usize) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(width)
        .collect();
    let aligned = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, &width))| {
                if column < left {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(aligned).collect()
}
