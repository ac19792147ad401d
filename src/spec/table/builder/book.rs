//! What makes a table a book: `key`, `group`, `holds`, `totals` and `show`.

use super::{CellText, TableBuilder};
use crate::spec::compile::Kind;
use crate::spec::data;
use crate::spec::expr::{Node, Op, Syntax, parse_at};
use crate::spec::program::Expr;
use crate::spec::property::{Claim, Test, refuse_vacuous};
use crate::spec::shape::TableShape;
use crate::spec::table::{Position, Subject, Use, totals};
use crate::spec::tolerance::{Rule, keys_of};
use crate::spec::yaml::{At, Entry, Span};
use crate::value::Diagnostic;
use crate::value::printed::Unit;

impl<'a> TableBuilder<'a, '_, '_> {
    /// Adds a subject for each of `holds` and `show`, and one for all that `totals` read.
    pub(super) fn read_book(&mut self, shape: &TableShape) -> Result<(), Diagnostic> {
        let table = self.entry.value;
        for Entry { name, key, value } in named_claims(table.node(shape.holds), "holds")? {
            if self.subject_names.contains_key(name) {
                let error = key.error(format!("duplicate id: `{name}` is also expected"));
                return Err(error.help("give the claim another name"));
            }
            let syntax = parse_at(value)?;
            let expr = self.compiler.compile(&syntax, value)?;
            self.compiler.expect(Kind::Condition, &expr, value)?;
            let (claim, rule) = self.claim(name, &syntax, expr.clone(), value)?;
            self.add_subject(name, expr, Use::Holds(Box::new(claim)), rule);
        }
        for at in table.items_at(shape.show) {
            let (name, syntax) = (at.to_string(), parse_at(at)?);
            let mut earlier = self.subjects.iter();
            if earlier.any(|it| it.name == name && matches!(it.usage, Use::Show)) {
                let error = at.error(format!("`{name}` is shown twice"));
                return Err(error.help("remove one"));
            }
            let expr = self.compiler.compile(&syntax, at)?;
            self.add_subject(&name, expr, Use::Show, Rule::default());
            let (keys, last) = (keys_of(&name, &syntax), self.subjects.len() - 1);
            self.subjects[last].unit = self.head.unit(&keys);
            self.shown_keys.extend(keys);
        }
        self.read_totals(table.node(shape.totals))?;
        if (self.subjects.iter()).any(|it| matches!(it.usage, Use::Holds(_))) {
            (self.context.findings).compile_conditions(self.entry.name, &mut self.compiler);
        }
        Ok(())
    }

    fn read_totals(&mut self, at: Option<At<'a>>) -> Result<(), Diagnostic> {
        let entries = named_claims(at, "totals")?;
        let Some(first) = entries.first() else {
            return Ok(());
        };
        if self.head.across.len() > 1 {
            let error = (first.key).error("a total would add up the columns of `across` too");
            return Err(error.help("give each case a row of its own, and `group` the rows"));
        }
        let parsed = |entry: &Entry<'a>| Ok((parse_at(entry.value)?, entry.value));
        let written = entries.iter().map(parsed);
        let written: Vec<(Syntax, At)> = written.collect::<Result<_, Diagnostic>>()?;
        let (mut totals, exprs) = totals::compile(self.entry, &written, &mut self.compiler)?;
        // The columns need standard errors if any total does.
        let mut noisy = Rule::default();
        for ((entry, (syntax, at)), expr) in entries.iter().zip(&written).zip(exprs) {
            let is_taken = self.subjects.iter().any(|it| it.name == entry.name);
            if is_taken && self.keys.is_none() && self.head.variables.is_empty() {
                let message = format!("duplicate id: `{}` is used twice", entry.name);
                return Err(entry.key.error(message).help("give the total another name"));
            }
            let (claim, rule) = self.claim(entry.name, syntax, expr, *at)?;
            noisy = claim.noise.map_or(noisy, |_| rule);
            totals.claims.push((entry.name.to_owned(), claim));
        }
        let columns = Node::apply(Op::List, totals.columns.clone());
        self.add_subject("@totals", columns, Use::Totals, noisy);
        self.totals = Some(totals);
        Ok(())
    }

    /// The claim called `name`, with the tolerance of that name, or else of what it mentions.
    fn claim(
        &mut self,
        name: &str,
        syntax: &Syntax,
        expr: Expr,
        at: At,
    ) -> Result<(Claim, Rule), Diagnostic> {
        refuse_vacuous(&expr, at)?;
        let text = at.to_string();
        let keys = [vec![name.to_owned()], keys_of(&text, syntax)].concat();
        let rule = self.tolerance.rule(&keys);
        let rule = (rule.or(self.context.tolerance.rule(&keys))).unwrap_or_default();
        self.context.tolerance_keys.extend(keys.iter().cloned());
        self.claim_keys.extend(keys);
        let claim = Claim::new(text, at.span(), Test::Holds(expr), &rule);
        Ok((claim, rule))
    }

    fn add_subject(&mut self, name: &str, expr: Expr, usage: Use, rule: Rule) {
        self.subjects.push(Subject {
            name: name.to_owned(),
            expr,
            unit: Unit::ONE,
            usage,
        });
        (self.subject_rules).push((Vec::new(), self.rules.len() as u32));
        self.rules.push(rule);
    }

    /// Takes a row's key and group from its `cells`.
    pub(super) fn add_labels(&mut self, cells: &[CellText]) -> Result<(), Diagnostic> {
        let label = |(name, position): (&str, usize)| {
            let cell = &cells[position];
            let text = cell.marked_text.unwrap_or(cell.text);
            let message = || format!("`{name}` is blank");
            let blank = || self.error(cell.span, message());
            let remedy = "every row needs one; fill it in, or remove the row";
            (!text.is_empty())
                .then_some(text)
                .ok_or_else(|| blank().help(remedy))
        };
        let key = self.head.key.map(label).transpose()?;
        if let Some((text, (_, position))) = key.zip(self.head.key)
            && data::is_total(text)
        {
            let message = format!("this row is labelled `{text}`, so it is no case to price");
            let remedy = "delete the row, or change its key if it is a case";
            return Err(self.error(cells[position].span, message).help(remedy));
        }
        let group = self.head.group.map(label).transpose()?;
        (self.keys.iter_mut().zip(key)).for_each(|(keys, text)| keys.push(text));
        (self.groups.iter_mut().zip(group)).for_each(|(groups, text)| groups.push(text));
        Ok(())
    }

    /// Adds the cells of one case that the source prints no value for.
    pub(super) fn add_book_cells(&mut self, case: u32, across: usize, span: Span) {
        let first = self.head.expect.len();
        let per_case = self
            .subjects
            .len()
            .saturating_sub(first + usize::from(self.totals.is_some()));
        for subject in (first..self.subjects.len()).filter(|_| !self.head.rows_name_outputs()) {
            let position = Position {
                case,
                subject: subject as u32,
                row: self.rows,
                column: (across * per_case + subject - first) as u32,
                rule: self.subject_rules[subject].1,
            };
            self.cells.push_unprinted(position, span);
        }
    }

    pub(super) fn refuse_repeated_keys(&self) -> Result<(), Diagnostic> {
        let Some((keys, (row, earlier))) =
            (self.keys.as_ref()).and_then(|keys| Some((keys, keys.first_repeat()?)))
        else {
            return Ok(());
        };
        let span = |row| {
            let cell = self.cells.iter().find(|cell| cell.row == row);
            cell.map_or(self.entry.key.span(), |cell| cell.span)
        };
        let (name, text) = (&keys.name, keys.get(row));
        let error = self.error(
            span(row),
            format!("duplicate id: `{name}` repeats `{text}`"),
        );
        Err(error.help(format!(
            "line {} has the same key; remove one, or choose a `key` that tells them apart",
            span(earlier).line
        )))
    }
}

/// The entries of `holds` or `totals`, whose names become parts of ids.
fn named_claims<'a>(at: Option<At<'a>>, key: &str) -> Result<Vec<Entry<'a>>, Diagnostic> {
    let Some(at) = at else {
        return Ok(Vec::new());
    };
    let entries = at.entries().unwrap_or_default();
    if entries.is_empty() {
        let error = at.error(format!("a table's `{key}` gives each claim a name"));
        return Err(error.help(format!("write `{key}: {{NAME: CLAIM}}`")));
    }
    let is_unfit = |name: &str| name.is_empty() || name.contains(['/', '*', '?', '@', '=']);
    match entries.iter().find(|entry| is_unfit(entry.name)) {
        Some(Entry { name, key, .. }) => Err(key
            .error(format!("`{name}` cannot be part of an id"))
            .help("choose a name without `/`, `*`, `?`, `@` and `=`")),
        None => Ok(entries),
    }
}
