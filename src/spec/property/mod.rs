//! A property: claims over a domain.

mod claims;
mod domain;
mod vacuous;

pub(crate) use claims::{Axis, Claim, Shape, Test};
pub(crate) use domain::Example;
pub(super) use domain::{read_cases, read_positions, read_range};
pub(super) use vacuous::{has_cancelled_part, refuse as refuse_vacuous};

use super::compile::Compiler;
use super::document::Context;
use super::finding::Cover;
use super::names::check_type;
use super::program::{Demand, Expr, Section};
use super::shape::{Convergence, PropertyShape};
use super::yaml::{At, Entry};
use crate::value::{Diagnostic, Dimension};

#[derive(Debug)]
pub(crate) struct Property {
    pub(crate) section: Section,
    /// The domain of each of the first variables, which are sorted by name.
    pub(crate) over: Vec<Dimension>,
    pub(crate) cases: usize,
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
        let mut compiler = Compiler::new(entry, setup, &variables)?;
        let mut over = Vec::new();
        for (range, &scalars) in ranges.iter().zip(&scalars) {
            let dimension = domain::read_dimension(range.value, scalars)?;
            for value in domain::typical_values(&dimension) {
                (check_type(compiler.model(), range.name, &value))
                    .map_err(|fault| fault.at(range.value.place()))?;
            }
            compiler.note_values(range.name, &domain::typical_values(&dimension));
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
            group.demand = compiler.program().demand(roots);
        }
        let examples = at.items_at(shape.examples).into_iter();
        let examples =
            examples.map(|example| Example::read(example, &ranges, &scalars, &over, &groups));
        Ok(Self {
            examples: examples.collect::<Result<_, _>>()?,
            cases: at.node(shape.cases).map_or(Ok(context.cases), read_cases)?,
            filter: (at.node(shape.r#where).map(|at| at.to_string()), filter),
            section: compiler.finish()?,
            over,
            groups,
            covers,
        })
    }

    pub(crate) fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.groups.iter().flat_map(|group| &group.claims)
    }
}
