//! A property: claims over a domain.

mod claims;
mod domain;
mod vacuous;

pub(crate) use claims::{Axis, Claim, Shape, Test, WINDOW_POINTS};
pub(crate) use domain::{Example, MOST_SAMPLES};
pub(super) use domain::{read_cases, read_positions, read_range, read_search};
pub(super) use vacuous::{has_cancelled_part, refuse as refuse_vacuous};

use super::compile::Compiler;
use super::document::Context;
use super::expr::evaluate;
use super::finding::Cover;
use super::names::check_type;
use super::program::{Demand, Expr, Section};
use super::setup::Setup;
use super::shape::{Convergence, PropertyShape};
use super::yaml::{At, Entry};
use crate::value::{Diagnostic, Dimension, Value};

/// The points of the search for each of `cases`, unless `search` is stated.
const SEARCH_PER_CASE: usize = 4;

#[derive(Debug)]
pub(crate) struct Property {
    pub(crate) section: Section,
    /// The domain of each of the first variables, which are sorted by name.
    pub(crate) over: Vec<Dimension>,
    /// For each of them, the value that it would have without `over`.
    pub(crate) base: Vec<Option<Value>>,
    pub(crate) cases: usize,
    search: usize,
    pub(crate) examples: Vec<Example>,
    /// `where`, as written and as the parts that must all be true.
    pub(crate) filter: (Option<String>, Vec<Expr>),
    pub(crate) groups: Vec<Group>,
    pub(crate) covers: Vec<Cover>,
}

/// Claims that are judged on the same samples.
#[derive(Debug)]
pub(crate) struct Group {
    pub(crate) axis: Axis,
    pub(crate) claims: Vec<Claim>,
    pub(crate) demand: Demand,
}

impl Group {
    /// The leg that must be refused, if that is the claim.
    pub(crate) fn refusing_leg(&self) -> Option<usize> {
        match self.claims[0].test {
            Test::Refuses { leg } => Some(leg),
            _ => None,
        }
    }
}

fn base_value(setup: &Setup, name: &str) -> Option<Value> {
    match setup.inputs.get(name) {
        Some(setting) => evaluate(&setting.syntax, &|_| None).ok(),
        None => setup.model.as_ref()?.input(name)?.default.clone(),
    }
}

impl Property {
    pub(super) fn read<'a>(
        entry: Entry<'a>,
        shape: &PropertyShape,
        context: &mut Context<'a, '_>,
    ) -> Result<Self, Diagnostic> {
        let at = entry.value;
        let mut ranges = at.entries_at(shape.over)?;
        ranges.sort_by_key(|range| range.name);
        // The input that `converges` refines is a variable, though not part of `over`.
        let convergence = at.node(shape.converges).filter(|it| !it.is_null());
        let convergence: Option<Convergence> = convergence.map(At::read).transpose()?;
        let refined = convergence.as_ref().map(|it| at.value(it.r#as));
        let variables: Vec<At> = ranges
            .iter()
            .map(|range| range.key)
            .chain(refined)
            .collect();
        let mut setup = context
            .setup
            .of_section(at, shape.setup(), &context.catalog)?;
        if let Some(examples) = at.node(shape.examples) {
            setup
                .written
                .insert("examples".to_owned(), examples.to_string());
        }
        let varied = ranges.iter().map(|range| (range.name, range.value));
        setup.warn_of_codes(varied, &mut context.warnings);
        let scalars: Vec<_> = ranges.iter().map(|it| setup.scalars(it.name)).collect();
        let base = ranges
            .iter()
            .map(|it| base_value(&setup, it.name))
            .collect();
        let mut compiler = Compiler::new(entry, setup, &variables)?;
        let mut over = Vec::new();
        for (range, &scalars) in ranges.iter().zip(&scalars) {
            let dimension = domain::read_dimension(range.value, scalars)?;
            for value in domain::typical_values(&dimension) {
                (check_type(compiler.model(), range.name, &value))
                    .map_err(|fault| fault.at(range.value.place()))?;
            }
            compiler.note_values(range.name, &domain::typical_values(&dimension));
            compiler.note_domain(range.name, &dimension);
            over.push(dimension);
        }
        let claims = claims::read(entry, shape, convergence, &mut over, &mut compiler, context)?;
        if refined.is_some()
            && claims
                .iter()
                .any(|(axis, _)| !matches!(axis, Axis::Steps { .. }))
        {
            return Err((entry.key.error("`converges` needs a property of its own"))
                .help("move the other claims to another property"));
        }
        let filter = at
            .node(shape.r#where)
            .map(|at| compiler.condition(at))
            .transpose()?;
        let filter: Vec<Expr> = filter.iter().flat_map(Expr::conjuncts).cloned().collect();
        let refuses = claims
            .iter()
            .any(|(_, it)| matches!(it.test, Test::Refuses { .. }));
        if refuses && (claims.len() > 1 || filter.iter().any(Expr::reads_output)) {
            return Err((entry
                .key
                .error("a refusal has no outputs, so `refuses` needs a property of its own"))
            .help("move the other claims to another property, and keep `where` to inputs"));
        }
        for (_, claim) in &claims {
            if matches!(&claim.test, Test::Holds(expr) if expr.conjuncts().iter().all(|part| filter.contains(part)))
            {
                let message = "the claim is vacuous: `where` discards every sample that fails it";
                return Err(context
                    .source
                    .error(claim.span, message)
                    .help("filter on something else"));
            }
        }
        let covers = context.findings.cover_property(entry.name, &mut compiler)?;
        let conditions = || {
            filter
                .iter()
                .chain(covers.iter().filter_map(|cover| cover.when.as_ref()))
        };
        let mut groups: Vec<Group> = Vec::new();
        for (axis, claim) in claims {
            match groups.iter_mut().find(|group| group.axis == axis) {
                Some(group) => group.claims.push(claim),
                None => groups.push(Group {
                    axis,
                    claims: vec![claim],
                    demand: Demand::default(),
                }),
            }
        }
        for group in &mut groups {
            let read = group.claims.iter().flat_map(|claim| {
                claim
                    .test
                    .expressions()
                    .map(|expr| (expr, claim.noise.is_some()))
            });
            let roots = read.chain(conditions().map(|condition| (condition, false)));
            group.demand = match group.refusing_leg() {
                Some(leg) => compiler.program().demand_all(leg),
                None => compiler.program().demand(roots),
            };
        }
        let examples = at.items_at(shape.examples).into_iter();
        let examples =
            examples.map(|example| Example::read(example, &ranges, &scalars, &over, &groups));
        let examples = examples.collect::<Result<_, _>>()?;
        let cases = at.node(shape.cases).map_or(Ok(context.cases), read_cases)?;
        let search = at.node(shape.search).map(read_search).transpose()?;
        Ok(Self {
            examples,
            cases,
            search: (search.or(context.search))
                .unwrap_or(MOST_SAMPLES.min(SEARCH_PER_CASE * cases)),
            base,
            filter: (at.node(shape.r#where).map(|at| at.to_string()), filter),
            section: compiler.finish()?,
            over,
            groups,
            covers,
        })
    }

    /// How many points may follow the first stage of each group, in a run with this `effort`.
    pub(crate) fn search_at(&self, effort: u32) -> usize {
        self.search.saturating_mul(effort as usize)
    }

    pub(crate) fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.groups.iter().flat_map(|group| &group.claims)
    }
}
