//! One spec file, read and validated.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::{Catalog, Model};
use super::compile::whole_of;
use super::definition;
use super::finding::{Finding, Findings};
use super::market::MarketData;
use super::names::unknown_input;
use super::program::Section;
use super::property::{Property, read_cases, read_search};
use super::setup::Setup;
use super::shape::SpecShape;
use super::table::Table;
use super::tolerance::{Tolerance, read_drift};
use super::validation;
use super::yaml::{At, Document, Entry, Source, Span};
use crate::pricer::Pricer;
use crate::value::{Allowance, Definition, Diagnostic, Validation};

const FORMAT: &str = "1";
const DEFAULT_CASES: usize = 200;

/// A source's tables and claims, ready to be checked.
#[derive(Debug)]
pub(crate) struct Spec {
    /// The file's stem, which starts every id.
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    pub(crate) source: Arc<Source>,
    pub(crate) title: String,
    pub(crate) citation: String,
    pub(crate) drift: Allowance,
    /// Whether `drift` is the default, which also allows for rounding noise at zero.
    pub(crate) has_default_drift: bool,
    pub(crate) validation: Option<Validation>,
    /// The files of `data` and of the validator's sections: each one's name in messages, and its path.
    pub(crate) data_files: Vec<(String, PathBuf)>,
    pub(crate) tables: Vec<Table>,
    pub(crate) properties: Vec<Property>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) untested: Vec<Untested>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) definition: Definition,
}

/// A part of the source that the spec cannot check.
#[derive(Debug)]
pub(crate) struct Untested {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) reason: String,
}

/// What the tables and properties of a spec share while they are read.
pub(super) struct Context<'a, 'p> {
    pub(super) source: &'a Source,
    /// Where data files are looked for.
    pub(super) folder: &'a Path,
    pub(super) catalog: Catalog<'p>,
    pub(super) setup: Setup<'a>,
    pub(super) tolerance: Tolerance<'a>,
    /// Every name by which the top-level tolerance could be keyed.
    pub(super) tolerance_keys: BTreeSet<String>,
    pub(super) cases: usize,
    pub(super) search: Option<usize>,
    pub(super) findings: Findings<'a>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Spec {
    /// Reads the spec `name` at `path`, which messages call `shown`. `pricer` describes models.
    pub(super) fn read(
        name: &str,
        path: &Path,
        shown: &str,
        pricer: &dyn Pricer,
    ) -> Result<Self, Diagnostic> {
        let document = Document::read(path, shown)?;
        let root = document.root();
        check_format(root)?;
        let shape: SpecShape = root.read()?;
        let sections = section_names(root, &shape)?;
        let catalog = Catalog::new(root, &shape, pricer)?;
        let mut market = MarketData::read(root, &shape, path, shown)?;
        let validation = (shape.validation.as_ref())
            .map(|keys| validation::read(root, keys, (path, shown), &mut market.files))
            .transpose()?;
        let setup = Setup {
            data: market.values,
            ..Setup::default()
        };
        let mut context = Context {
            source: &document.source,
            folder: path.parent().unwrap_or(Path::new("")),
            setup: setup.overridden(root, shape.setup(), &catalog)?,
            catalog,
            tolerance: Tolerance::read(root.node(shape.tolerance))?,
            tolerance_keys: BTreeSet::new(),
            cases: root
                .node(shape.cases)
                .map_or(Ok(DEFAULT_CASES), read_cases)?,
            search: root.node(shape.search).map(read_search).transpose()?,
            findings: Findings::new(
                root.named(&shape.findings)
                    .filter_map(|(_, it)| root.node(it.when))
                    .collect(),
            ),
            warnings: [document.warnings.clone(), market.warnings].concat(),
        };
        // A misspelt top-level input is the cause of the missing one that a table would report.
        refuse_stray_inputs(
            &context.setup,
            &models_named(root, &shape, &context.catalog)?,
        )?;
        let mut tables = (root.named(&shape.tables))
            .map(|(entry, table)| Table::read(entry, table, &mut context))
            .collect::<Result<Vec<_>, _>>()?;
        // Only a table knows whether `007` in one of its ids is text.
        let own_prefix = (!sections.contains(name)).then(|| format!("{name}/"));
        for (entry, shape) in root.named(&shape.findings) {
            context
                .findings
                .add(entry, shape, own_prefix.as_deref(), &tables)?;
        }
        for table in &mut tables {
            context.findings.cover_table(table)?;
        }
        let properties = (root.named(&shape.properties))
            .map(|(entry, property)| Property::read(entry, property, &mut context))
            .collect::<Result<Vec<_>, _>>()?;
        if tables.is_empty() && properties.is_empty() {
            return Err((document
                .source
                .error(Span::default(), "the spec checks nothing"))
            .help("add `tables` or `properties`"));
        }
        let keys: Vec<String> = context.tolerance_keys.into_iter().collect();
        context.tolerance.check_keys(&keys)?;
        context.warnings.extend(context.catalog.into_warnings());
        Ok(Self {
            name: name.to_owned(),
            path: path.to_owned(),
            source: document.source.clone(),
            title: shape.title.as_deref().unwrap_or(name).trim().to_owned(),
            citation: shape
                .source
                .as_deref()
                .unwrap_or_default()
                .trim()
                .to_owned(),
            drift: read_drift(root.node(shape.drift))?,
            has_default_drift: shape.drift.is_none(),
            validation,
            data_files: market.files,
            tables,
            properties,
            findings: context.findings.finish(),
            untested: root
                .entries_at(shape.untested)?
                .into_iter()
                .map(read_untested)
                .collect::<Result<_, _>>()?,
            warnings: context.warnings,
            definition: definition::read(root, context.folder)?,
        })
    }

    /// The tables, then the properties.
    pub(crate) fn sections(&self) -> impl Iterator<Item = &Section> {
        let tables = self.tables.iter().map(|table| &table.section);
        tables.chain(self.properties.iter().map(|property| &property.section))
    }

    /// The id of a table, property or `untested` entry.
    pub(crate) fn id(&self, local: &str) -> String {
        format!("{}/{local}", self.name)
    }
}

fn check_format(root: At) -> Result<(), Diagnostic> {
    if root.is_null() {
        let error = root.error("the spec is empty, so it checks nothing");
        return Err(error.help("start with `format: 1`; `tieout init DIR` writes examples"));
    }
    // A missing key is reported with the other keys, after any misspelling of it.
    match root.get("format") {
        Some(format) if format.as_text() != Some(FORMAT) => Err(format
            .error(format!(
                "this tieout reads specs of format {FORMAT}, not `{format}`"
            ))
            .help("write `format: 1`, or upgrade tieout")),
        _ => Ok(()),
    }
}

/// The names of tables, properties and `untested` entries, which share one space of ids.
fn section_names<'a>(root: At<'a>, shape: &SpecShape) -> Result<HashSet<&'a str>, Diagnostic> {
    let tables = root.named(&shape.tables).map(|(entry, _)| entry);
    let properties = root.named(&shape.properties).map(|(entry, _)| entry);
    let mut names = HashSet::new();
    for Entry { name, key, .. } in tables
        .chain(properties)
        .chain(root.entries_at(shape.untested)?)
    {
        if name.is_empty() || name.contains(['/', '*', '?', '@']) {
            let error = key.error(format!("`{name}` cannot be part of an id"));
            return Err(error.help("choose a name without `/`, `*`, `?` and `@`"));
        }
        if !names.insert(name) {
            let error = key.error(format!("duplicate id: `{name}` is used twice"));
            return Err(error.help("give each table, property and untested part its own name"));
        }
    }
    Ok(names)
}

/// The top-level model, then those of tables, properties and variants.
fn models_named(root: At, shape: &SpecShape, catalog: &Catalog) -> Result<Vec<Model>, Diagnostic> {
    let tables = root.named(&shape.tables).map(|(_, it)| it.setup());
    let properties = root.named(&shape.properties).map(|(_, it)| it.setup());
    let mut models = Vec::new();
    for keys in [shape.setup()].into_iter().chain(tables).chain(properties) {
        models.extend(catalog.find(root.node(keys.model), None)?);
        for (_, variant) in root.named(keys.variants) {
            models.extend(catalog.find(root.node(variant.model), root.node(variant.pricer))?);
        }
    }
    Ok(models)
}

/// Refuses a top-level input that no model of the spec takes.
fn refuse_stray_inputs(setup: &Setup, models: &[Model]) -> Result<(), Diagnostic> {
    let taken = |name| setup.params.contains_key(name) || models.iter().any(|m| m.may_take(name));
    match (
        setup
            .inputs
            .iter()
            .find(|(name, _)| !taken(**name) && !taken(whole_of(name))),
        models.first(),
    ) {
        (Some((_, stray)), Some(model)) => Err(unknown_input(stray.key, model, setup)),
        _ => Ok(()),
    }
}

fn read_untested(entry: Entry) -> Result<Untested, Diagnostic> {
    match entry.value.as_text().map(str::trim) {
        Some(reason) if !reason.is_empty() => Ok(Untested {
            name: entry.name.to_owned(),
            span: entry.key.span(),
            reason: reason.to_owned(),
        }),
        _ => Err((entry.key.error(format!("`{}` has no reason", entry.name)))
            .help("say why it cannot be checked")),
    }
}
