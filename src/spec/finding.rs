//! Findings, and the checks that each covers.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

use jiff::civil::Date;

use super::catalog::names_with_values;
use super::compile::Compiler;
use super::expr::Scalars;
use super::program::{Expr, outputs_of};
use super::shape::FindingShape;
use super::table::{Expected, Table, Use};
use super::tolerance::refuse_percent;
use super::validation::{read_tracking, text};
use super::yaml::{At, Entry, Span};
use crate::value::globs::GlobIndex;
use crate::value::id::{self, Glob};
use crate::value::printed::{Printed, Unit};
use crate::value::{Diagnostic, FindingKind, Tracking, Value};

/// A known difference between the source and the pricer.
#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) kind: FindingKind,
    pub(crate) reason: String,
    pub(crate) tracking: Tracking,
    pub(crate) pricer: Option<String>,
    pub(crate) when: Option<String>,
    /// Whether it covers refusals and NaN inside `when`.
    pub(crate) unanswered: bool,
    pub(crate) waiver: Option<Waiver>,
    /// The largest gap that it covers, and that as typed.
    pub(crate) up_to: Option<(Printed, String)>,
    /// Ids and globs, each with its value as typed.
    pub(crate) checks: Vec<(String, Option<String>)>,
    /// Those of `checks` that match nothing.
    pub(crate) unmatched: Vec<(String, Span)>,
}

#[derive(Debug)]
pub(crate) struct Waiver {
    pub(crate) owner: String,
    pub(crate) expires: Date,
}

/// A finding as it applies to one check.
#[derive(Debug)]
pub(crate) struct Cover {
    /// The index in the spec's findings.
    pub(crate) finding: usize,
    /// The index of the id or glob that matched, and whether it names this check alone.
    pub(crate) pattern: usize,
    pub(crate) is_exact: bool,
    /// A cell's corrected or observed value, and its text.
    pub(crate) recorded: Option<(Expected, String)>,
    /// The part of the domain that the finding is limited to.
    pub(crate) when: Option<Expr>,
}

struct Pattern<'a> {
    finding: usize,
    glob: Glob,
    at: At<'a>,
    value: Option<At<'a>>,
    matched: bool,
}

/// A spec's findings while they are being matched with its checks.
#[derive(Default)]
pub(super) struct Findings<'a> {
    /// Each with its `when`.
    findings: Vec<(Finding, Option<At<'a>>)>,
    patterns: Vec<Pattern<'a>>,
    /// Patterns without wildcards by their text, so that a large table is matched quickly.
    exact: HashMap<String, Vec<usize>>,
    wild: Vec<usize>,
    /// Made once every finding is in.
    index: OnceCell<GlobIndex>,
    /// Every `when` of the spec, and what each means in the rows of a book.
    conditions: Vec<At<'a>>,
    compiled: BTreeMap<(&'a str, Span), Result<Expr, Diagnostic>>,
}

impl<'a> Findings<'a> {
    pub(super) fn new(conditions: Vec<At<'a>>) -> Self {
        Self {
            conditions,
            ..Self::default()
        }
    }

    /// Which findings cover `table` is known only once its rows are in, and its compiler is gone.
    pub(super) fn compile_conditions(&mut self, table: &'a str, compiler: &mut Compiler) {
        for &at in &self.conditions {
            (self.compiled).insert((table, at.span()), read_when(at, compiler));
        }
    }

    /// Adds a finding. Its ids may start with `own_prefix`, the spec's name and a slash.
    pub(super) fn add(
        &mut self,
        entry: Entry<'a>,
        shape: &FindingShape,
        own_prefix: Option<&str>,
        tables: &[Table],
    ) -> Result<(), Diagnostic> {
        let mut finding = read_finding(entry, shape)?;
        for (at, value) in names_with_values(entry.value.node(shape.checks))? {
            let written = at.text("a check's id")?.trim();
            let local = own_prefix.and_then(|prefix| written.strip_prefix(prefix));
            let glob = Glob::new(&canonical(local.unwrap_or(written), tables));
            let text = glob.text().to_owned();
            finding
                .checks
                .push((text.clone(), value.map(|value| value.to_string())));
            if text.contains(['*', '?']) {
                self.wild.push(self.patterns.len());
            } else {
                self.exact
                    .entry(text)
                    .or_default()
                    .push(self.patterns.len());
            }
            self.patterns.push(Pattern {
                finding: self.findings.len(),
                glob,
                at,
                value,
                matched: false,
            });
        }
        if finding.checks.is_empty() && finding.kind != FindingKind::Observation {
            let error = entry.key.error(format!("`{}` names no check", entry.name));
            return Err(error.help("list their ids under `checks`, or make it an `observation`"));
        }
        self.findings.push((finding, entry.value.node(shape.when)));
        Ok(())
    }

    pub(super) fn cover_table(&mut self, table: &mut Table) -> Result<(), Diagnostic> {
        if self.patterns.is_empty() {
            return Ok(());
        }
        for cell in table.cells.iter() {
            let usage = &table.subjects[cell.subject as usize].usage;
            if matches!(usage, Use::Show | Use::Totals) {
                continue;
            }
            let id = table.local_id(&cell);
            for pattern in self.matching(&id)? {
                if let Use::Holds(_) = usage {
                    let cover = self.cover_claim(pattern, &id, Some(&table.section.name))?;
                    table.covers.entry(cell.index).or_default().push(cover);
                    continue;
                }
                let Pattern {
                    finding, at, value, ..
                } = self.patterns[pattern];
                let recorded = match (self.findings[finding].0.kind, value) {
                    (FindingKind::Waiver, _) if self.findings[finding].0.when.is_some() => {
                        let error =
                            at.error(format!("a waiver with `when` cannot cover the cell `{id}`"));
                        return Err(
                            error.help("name a property, or list the cells and remove `when`")
                        );
                    }
                    (FindingKind::Waiver, None) => None,
                    (FindingKind::Erratum | FindingKind::Unexplained, Some(value)) => {
                        let text = value.to_string();
                        let expected = table.recorded(&cell, &text);
                        Some((
                            expected.ok_or_else(|| value.expected("a number or `none`"))?,
                            text,
                        ))
                    }
                    (FindingKind::Waiver | FindingKind::Observation, Some(value)) => {
                        return Err(stray_value(value));
                    }
                    (FindingKind::Limitation, _) => {
                        let error = at.error(format!("a limitation cannot cover the cell `{id}`"));
                        return Err(error.help("name a property, or use another kind"));
                    }
                    (_, None) if self.findings[finding].0.up_to.is_some() => None,
                    (_, None) => {
                        return Err(at
                            .error(format!("the finding records no value for `{id}`"))
                            .help("map the id to its corrected or observed value"));
                    }
                };
                let cover = Cover {
                    finding,
                    pattern,
                    is_exact: true,
                    recorded,
                    when: None,
                };
                table.covers.entry(cell.index).or_default().push(cover);
            }
        }
        for (group, claim, id) in Vec::from_iter(table.total_ids()) {
            for pattern in self.matching(&id)? {
                let cover = self.cover_claim(pattern, &id, None)?;
                if let Some(totals) = &mut table.totals {
                    totals.covers.entry((group, claim)).or_default().push(cover);
                }
            }
        }
        Ok(())
    }

    /// The cover of the claim `id`: at a row of `table`, or else a total.
    fn cover_claim(
        &self,
        pattern: usize,
        id: &str,
        table: Option<&str>,
    ) -> Result<Cover, Diagnostic> {
        let Pattern {
            finding,
            at,
            value,
            ref glob,
            ..
        } = self.patterns[pattern];
        value.map_or(Ok(()), |value| Err(stray_value(value)))?;
        if self.findings[finding].0.unanswered {
            let error = at.error(format!(
                "`unanswered` covers a property, and `{id}` is a table's"
            ));
            return Err(error.help("list a row that cannot be priced under `untested`"));
        }
        let when = self.findings[finding].1.map(|when| {
            let compiled = table.and_then(|table| self.compiled.get(&(table, when.span())));
            compiled.cloned().unwrap_or_else(|| {
                let error = at.error(format!(
                    "`when` describes rows, so it cannot cover the total `{id}`"
                ));
                Err(error.help("cover the total with a finding of its own, bounded by `up_to`"))
            })
        });
        Ok(Cover {
            finding,
            pattern,
            is_exact: glob.text() == id,
            recorded: None,
            when: when.transpose()?,
        })
    }

    pub(super) fn cover_property(
        &mut self,
        name: &str,
        compiler: &mut Compiler,
    ) -> Result<Vec<Cover>, Diagnostic> {
        let mut covers = Vec::new();
        for pattern in self.matching(name)? {
            let Pattern { finding, value, .. } = self.patterns[pattern];
            if let Some(value) = value {
                return Err(stray_value(value));
            }
            let when = self.findings[finding].1;
            let when = when.map(|at| read_when(at, compiler)).transpose()?;
            covers.push(Cover {
                finding,
                pattern,
                is_exact: true,
                recorded: None,
                when,
            });
        }
        Ok(covers)
    }

    pub(super) fn finish(self) -> Vec<Finding> {
        let mut findings: Vec<Finding> =
            self.findings.into_iter().map(|(found, _)| found).collect();
        for pattern in self.patterns.iter().filter(|pattern| !pattern.matched) {
            let stale = (pattern.glob.text().to_owned(), pattern.at.span());
            findings[pattern.finding].unmatched.push(stale);
        }
        findings
    }

    /// The patterns that match `id`: at most one for all pricers, and one for each named pricer.
    fn matching(&mut self, id: &str) -> Result<Vec<usize>, Diagnostic> {
        let prefixes = id.match_indices('/').map(|(end, _)| &id[..end]).chain([id]);
        let exact = prefixes
            .filter_map(|prefix| self.exact.get(prefix))
            .flatten();
        let index = self.index.get_or_init(|| {
            let globs = self.wild.iter().map(|&it| (it, &self.patterns[it].glob));
            GlobIndex::new(&globs.collect::<Vec<_>>())
        });
        let wild = index.candidates(id).into_iter();
        let wild = wild.filter(|&index| self.patterns[index].glob.matches(id));
        let found: Vec<usize> = exact.copied().chain(wild).collect();
        let mut kept: Vec<usize> = Vec::new();
        for index in found {
            self.patterns[index].matched = true;
            let finding = |index: usize| &self.findings[self.patterns[index].finding].0;
            let value = |index: usize| self.patterns[index].value.map(|value| value.to_string());
            match kept
                .iter()
                .find(|&&other| finding(other).pricer == finding(index).pricer)
            {
                None => kept.push(index),
                Some(&other)
                    if finding(other).name == finding(index).name
                        && value(other) == value(index) => {}
                Some(&other) => {
                    let message = format!("`{id}` is already covered by `{}`", finding(other).name);
                    let error = self.patterns[index].at.error(message);
                    return Err(error.help("give each check one finding and one value"));
                }
            }
        }
        Ok(kept)
    }
}

/// A `when` on outputs would follow a wrong pricer wherever it went.
fn read_when(at: At, compiler: &mut Compiler) -> Result<Expr, Diagnostic> {
    let when = compiler.condition(at)?;
    if outputs_of(&when).next().is_some() {
        let error = at.error("`when` reads an output, so it could excuse any pricer");
        return Err(error.help("describe this part of the domain by its inputs"));
    }
    Ok(when)
}

fn stray_value(at: At) -> Diagnostic {
    (at.error("only an erratum or an unexplained cell records a value"))
        .help("list the id without one, or map it to null")
}

/// The id with its inputs sorted and their values canonical, as the checks have them.
fn canonical(pattern: &str, tables: &[Table]) -> String {
    let parts: Vec<&str> = pattern.splitn(3, '/').collect();
    let [table, key, output] = parts[..] else {
        return pattern.to_owned();
    };
    let glob = Glob::new(table);
    let scalars = |name: &str| {
        let mut named = tables.iter().filter(|it| glob.matches(&it.section.name));
        match named.any(|table| table.holds_text(name)) {
            true => Scalars::Text,
            false => Scalars::Inferred,
        }
    };
    let pairs = key.split(',').map(|pair| {
        let (name, value) = pair
            .split_once('=')
            .filter(|(name, _)| !name.contains(['*', '?']))?;
        Some((name.trim(), scalars(name.trim()).read(value)))
    });
    let Some(mut pairs) = pairs.collect::<Option<Vec<(&str, Value)>>>() else {
        return pattern.to_owned();
    };
    pairs.sort_by_key(|(name, _)| *name);
    id::join(&[
        table,
        &id::case_key(pairs.iter().map(|(name, value)| (*name, value))),
        output,
    ])
}

fn read_finding(entry: Entry, shape: &FindingShape) -> Result<Finding, Diagnostic> {
    let (at, kind) = (entry.value, shape.kind);
    let (is_limitation, is_waiver) = (kind == FindingKind::Limitation, kind == FindingKind::Waiver);
    let covers_checks = kind != FindingKind::Observation;
    let (when, owner, expires) = (
        at.node(shape.when),
        at.node(shape.owner),
        at.node(shape.expires),
    );
    let (reason, up_to) = (at.node(Some(shape.reason)), at.node(shape.up_to));
    let switch = at.node(shape.unanswered);
    let unanswered = switch.map_or(Ok(false), At::flag)?;
    for (key, node, is_needed, is_allowed) in [
        ("reason", reason, true, true),
        ("checks", at.node(shape.checks), false, covers_checks),
        ("unanswered", switch, false, is_waiver),
        (
            "when",
            when,
            is_limitation || unanswered,
            is_limitation || is_waiver,
        ),
        ("owner", owner, is_waiver, true),
        ("expires", expires, is_waiver, is_waiver),
        ("up_to", up_to, is_waiver && !unanswered, covers_checks),
    ] {
        if is_needed && text(node)?.is_none() {
            let message = format!("a finding of kind `{kind}` needs `{key}`");
            return Err(entry.key.error(message).help(format!("add `{key}`")));
        }
        if let Some(stray) = node.filter(|_| !is_allowed) {
            let message = format!("`{key}` does not apply to a finding of kind `{kind}`");
            return Err(stray.error(message).help("remove it, or change the kind"));
        }
    }
    Ok(Finding {
        name: entry.name.to_owned(),
        span: entry.key.span(),
        kind,
        reason: text(reason)?.unwrap_or_default(),
        tracking: read_tracking(at, shape)?,
        pricer: text(at.node(shape.pricer))?,
        when: text(when)?,
        unanswered,
        waiver: owner.zip(expires).map(read_waiver).transpose()?,
        up_to: up_to.map(read_bound).transpose()?,
        checks: Vec::new(),
        unmatched: Vec::new(),
    })
}

fn read_waiver((owner, expires): (At, At)) -> Result<Waiver, Diagnostic> {
    Ok(Waiver {
        owner: owner.to_string(),
        expires: (expires.to_string().parse())
            .map_err(|_| expires.expected("a date as YYYY-MM-DD"))?,
    })
}

fn read_bound(at: At) -> Result<(Printed, String), Diagnostic> {
    refuse_percent(at)?;
    let bound = at.printed().ok().filter(|it| it.value(Unit::ONE) > 0.0);
    let bound = bound.ok_or_else(|| at.expected("a finite number above 0"))?;
    Ok((bound, at.to_string()))
}
