//! Resolves the names in a table or property, which yields its [`Program`].
//!
//! A name means different things in different *frames*: the base case or a variant, on or off a
//! point of the sweep. `let` names and `=` inputs are expanded in place, and each frame whose
//! outputs are read becomes one leg.

mod derivative;
mod fold;
mod kind;
mod legs;
mod parts;

use std::collections::{BTreeSet, HashMap};

use super::catalog::Model;
use super::expr::{Node, Op, Reducer, Syntax, parse_at};
use super::names::check_names;
use super::program::{Curve, Expr, Program, Ref, Section};
use super::setup::{Setting, Setup, Sweep};
use super::yaml::{At, Entry, Span};
use crate::value::{Diagnostic, Dimension, Value, suggestion};
use derivative::Bumped;
pub(super) use kind::Kind;
use kind::Type;
use parts::Part;
pub(super) use parts::whole_of;

const DEPTH_LIMIT: usize = 200;
const NODE_LIMIT: usize = 1_000_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Frame {
    variant: Option<usize>,
    sweep_point: Option<usize>,
    /// The last of the bumps that `d` has made.
    bump: Option<usize>,
}

impl Frame {
    fn base(self) -> Self {
        let variant = None;
        Self { variant, ..self }
    }
}

pub(super) struct Compiler<'a> {
    entry: Entry<'a>,
    setup: Setup<'a>,
    model: Model,
    program: Program,
    /// Where each of the program's variables is named.
    variables: Vec<At<'a>>,
    variable_types: HashMap<usize, Type>,
    /// By variable, its entry in `over`.
    domains: HashMap<usize, Dimension>,
    bumps: Vec<Bumped>,
    parts: Vec<Part<'a>>,
    /// How many conditions guard the expression that is being resolved.
    guards: usize,
    /// `None` while the leg's own inputs are being resolved.
    legs: HashMap<Frame, Option<usize>>,
    expanding: Vec<(Frame, String)>,
    used_lets: BTreeSet<String>,
    used_variants: BTreeSet<usize>,
    /// The names of variables, of the sweep and of variants' inputs whose values were read.
    used_keys: BTreeSet<Span>,
    swept: bool,
    depth: usize,
    nodes: usize,
}

impl<'a> Compiler<'a> {
    /// A compiler for the table or property `entry`, whose cases set the names at `variables`.
    pub(super) fn new(
        entry: Entry<'a>,
        mut setup: Setup<'a>,
        variables: &[At<'a>],
    ) -> Result<Self, Diagnostic> {
        let model = setup.model.clone().ok_or_else(|| {
            (entry.key.error(format!("`{}` has no model", entry.name)))
                .help("add `model`, here or at the top; `tieout models` lists them")
        })?;
        let mut compiler = Self {
            parts: parts::take(&mut setup, &model, variables)?,
            variable_types: HashMap::new(),
            domains: HashMap::new(),
            bumps: Vec::new(),
            guards: 0,
            entry,
            setup,
            model,
            program: Program::default(),
            variables: variables.to_vec(),
            legs: HashMap::new(),
            expanding: Vec::new(),
            used_lets: BTreeSet::new(),
            used_variants: BTreeSet::new(),
            used_keys: BTreeSet::new(),
            swept: false,
            depth: 0,
            nodes: 0,
        };
        for &key in variables {
            let name = key.text("an input's name")?;
            if compiler.variable(name).is_some() {
                return Err(key
                    .error(format!("`{name}` is set twice"))
                    .help("remove one"));
            }
            compiler.program.variables.push(name.to_owned());
        }
        check_names(&compiler.setup, &compiler.model, variables)?;
        Ok(compiler)
    }

    /// The expression `syntax`, written at `at`, in the base case.
    pub(super) fn compile(&mut self, syntax: &Syntax, at: At) -> Result<Expr, Diagnostic> {
        self.resolve(Frame::default(), syntax, at)
    }

    /// The condition written at `at`, in the base case.
    pub(super) fn condition(&mut self, at: At) -> Result<Expr, Diagnostic> {
        let expr = self.compile(&parse_at(at)?, at)?;
        self.expect(Kind::Condition, &expr, at).map(|()| expr)
    }

    /// The leg that prices the base case.
    pub(super) fn base_leg(&mut self, at: At) -> Result<usize, Diagnostic> {
        self.leg(Frame::default(), at)
    }

    pub(super) fn program(&self) -> &Program {
        &self.program
    }

    /// Notes texts that the spec expects of a pricer.
    pub(super) fn expect_texts(&mut self, texts: impl Iterator<Item = String>) {
        self.program.texts.extend(texts);
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    /// The inputs and params that a case could give values to, as far as they are known.
    pub(super) fn settable_names(&self) -> impl Iterator<Item = &str> {
        let set = self
            .setup
            .inputs
            .keys()
            .filter(|name| self.model.may_take(name));
        (self.model.input_names()).chain(set.chain(self.setup.params.keys()).copied())
    }

    pub(super) fn is_let(&self, name: &str) -> bool {
        self.setup.lets.contains_key(name)
    }

    pub(super) fn variable(&self, name: &str) -> Option<usize> {
        self.program
            .variables
            .iter()
            .position(|variable| variable == name)
    }

    /// Refuses what was declared and never used, since the author meant it to be checked.
    pub(super) fn finish(mut self) -> Result<Section, Diagnostic> {
        let mut variants = self.setup.variants.iter().enumerate();
        if let Some((_, variant)) = variants.find(|(index, _)| !self.used_variants.contains(index))
        {
            let name = variant.name;
            return Err((variant
                .key
                .error(format!("the variant `{name}` is never used")))
            .help(format!("compare with it, as `{name}.OUTPUT`, or remove it")));
        }
        if let Some(sweep) = self.setup.sweep.as_ref().filter(|_| !self.swept) {
            return Err((sweep.key.error("the sweep is never used"))
                .help("reduce it with `max`, `min`, `argmax`, `argmin`, `first` or `last`"));
        }
        self.refuse_idle_params()?;
        for (name, setting) in self.setup.lets.clone() {
            if !setting.inherited && !self.used_lets.contains(name) {
                self.expand(Frame::default(), name, &setting)?;
            }
        }
        Ok(Section {
            name: self.entry.name.to_owned(),
            span: self.entry.key.span(),
            at: self.setup.at,
            says: self.setup.says,
            reading: self.setup.reading.map(Into::into),
            model: self.model.name,
            written: self.setup.written,
            program: self.program,
        })
    }

    /// No pricer sees a param, so one that is varied and never read repeats the same check.
    fn refuse_idle_params(&self) -> Result<(), Diagnostic> {
        let in_variants = self
            .setup
            .variants
            .iter()
            .flat_map(|variant| variant.inputs.values());
        let varied = (self.variables.iter().copied())
            .chain(self.setup.sweep.iter().map(|sweep| sweep.key))
            .chain(in_variants.map(|setting| setting.key));
        for key in varied.filter(|key| !self.used_keys.contains(&key.span())) {
            if let Some(name) = key
                .as_text()
                .filter(|name| self.setup.params.contains_key(name))
            {
                let error = key.error(format!(
                    "the param `{name}` is never used, so varying it checks nothing"
                ));
                return Err(error.help(format!("write `={name}` in an input, or remove it")));
            }
        }
        Ok(())
    }

    fn resolve(&mut self, frame: Frame, syntax: &Syntax, at: At) -> Result<Expr, Diagnostic> {
        self.depth += 1;
        self.nodes += 1;
        if self.depth > DEPTH_LIMIT || self.nodes > NODE_LIMIT {
            let limits = format!("{DEPTH_LIMIT} levels or {NODE_LIMIT} terms");
            return Err(at
                .error(format!(
                    "with its names written out, this is over the limit of {limits}"
                ))
                .help("use fewer layers of `let`, or fewer sweep points"));
        }
        let resolved = match syntax {
            Node::Constant(value) => {
                self.program.texts.extend(value.as_text().map(Into::into));
                Ok(Node::Constant(value.clone()))
            }
            Node::Leaf(name) => self.name(frame, name, at),
            Node::Apply(Op::Derivative(None), arguments) => self.derivative(frame, arguments, at),
            Node::Apply(Op::Reduce(reducer), arguments) if arguments.len() == 1 => {
                self.reduce(frame, *reducer, &arguments[0], at)
            }
            Node::Apply(op, arguments) => (arguments.iter().enumerate())
                .map(|(index, argument)| {
                    let guards = usize::from(index > 0 && matches!(op, Op::If | Op::And | Op::Or));
                    self.guards += guards;
                    let resolved = self.resolve(frame, argument, at);
                    self.guards -= guards;
                    resolved
                })
                .collect::<Result<Vec<_>, _>>()
                .map(|arguments| Node::apply(op.clone(), arguments)),
        };
        self.depth -= 1;
        self.fold(resolved?, at)
    }

    /// `max(x)`: along the sweep if there is one, else of the list `x`.
    fn reduce(
        &mut self,
        frame: Frame,
        reducer: Reducer,
        argument: &Syntax,
        at: At,
    ) -> Result<Expr, Diagnostic> {
        let along = !matches!(reducer, Reducer::Sum | Reducer::Mean | Reducer::Len)
            && !matches!(argument, Node::Apply(Op::List, _))
            && frame.sweep_point.is_none();
        let Some(Sweep { name, values, .. }) = self.setup.sweep.clone().filter(|_| along) else {
            let list = self.resolve(frame, argument, at)?;
            return Ok(Node::apply(Op::Reduce(reducer), [list]));
        };
        self.swept = true;
        let points = match reducer {
            Reducer::First => 0..1,
            Reducer::Last => values.len() - 1..values.len(),
            _ => 0..values.len(),
        };
        let curve = points
            .map(|point| Frame {
                sweep_point: Some(point),
                ..frame
            })
            .map(|frame| self.resolve(frame, argument, at))
            .collect::<Result<Vec<_>, _>>()?;
        let names: Vec<&str> = argument.leaves().into_iter().map(String::as_str).collect();
        let drawn = Curve {
            name: names.join(", "),
            along: name.to_owned(),
            points: (values.iter().filter_map(Value::position))
                .zip(curve.clone())
                .collect(),
            is_along_dates: values[0].as_day().is_some(),
        };
        if curve.len() > 1 && frame.bump.is_none() && !self.program.curves.contains(&drawn) {
            self.program.curves.push(drawn);
        }
        let reduced = Node::apply(Op::Reduce(reducer), [Node::apply(Op::List, curve)]);
        Ok(match reducer {
            Reducer::ArgMin | Reducer::ArgMax => {
                Node::apply(Op::Index, [Node::constant(values), reduced])
            }
            _ => reduced,
        })
    }

    fn name(&mut self, frame: Frame, name: &str, at: At) -> Result<Expr, Diagnostic> {
        let mut parts = name.split('.');
        let first = parts.next().unwrap_or_default();
        let variant = self
            .setup
            .variants
            .iter()
            .position(|variant| variant.name == first);
        let mut resolved = match variant.and_then(|_| parts.next()) {
            Some(inner) => {
                self.used_variants.extend(variant);
                self.plain_name(Frame { variant, ..frame }, inner, at)?
            }
            None => self.plain_name(frame, first, at)?,
        };
        for field in parts.take(DEPTH_LIMIT) {
            resolved = self.fold(
                Node::apply(Op::Index, [resolved, Node::constant(field)]),
                at,
            )?;
        }
        Ok(resolved)
    }

    fn plain_name(&mut self, frame: Frame, name: &str, at: At) -> Result<Expr, Diagnostic> {
        if let Some(setting) = self.setup.lets.get(name).cloned() {
            self.used_lets.insert(name.to_owned());
            return self.expand(frame, name, &setting);
        }
        let data = self.setup.data.get(name).cloned().map(Node::Constant);
        // In `inputs: {curve: =curve}`, the name can only mean the data.
        if self.expanding.iter().any(|(_, it)| it == name)
            && let Some(data) = data
        {
            return Ok(data);
        }
        let model = self.model_of(frame).clone();
        let is_output = model.declares_output(name.strip_suffix("_se").unwrap_or(name))
            || model.declares_output(name);
        let is_input = model.input(name).is_some() || self.setup.params.contains_key(name);
        if (is_input || !is_output)
            && let Some(value) = self.value_of(frame, name)?
        {
            return Ok(value);
        }
        if let Some(data) = data {
            if is_output && !is_input {
                let error = at.error(format!("`{name}` names both data and an output"));
                return Err(error.help("choose another name in `data`"));
            }
            return Ok(data);
        }
        if is_input {
            return Err(unset(at, name));
        }
        if name == "pi" && !is_output {
            return Ok(Node::constant(std::f64::consts::PI));
        }
        if is_output || model.signature.is_none() {
            let (leg, name) = (self.leg(frame, at)?, name.into());
            return Ok(Node::Leaf(Ref::Output { leg, name }));
        }
        let known = (model.output_names().chain(model.input_names()))
            .chain(
                self.setup
                    .lets
                    .keys()
                    .chain(self.setup.params.keys())
                    .copied(),
            )
            .chain(self.setup.data.keys().map(String::as_str))
            .chain(self.setup.variants.iter().map(|variant| variant.name));
        Err(at
            .error(format!(
                "`{name}` is no input or output of `{}`, nor defined here",
                model.name
            ))
            .help(suggestion(name, known)))
    }

    /// The value of an input or param, from the innermost place that sets it.
    fn value_of(&mut self, frame: Frame, name: &str) -> Result<Option<Expr>, Diagnostic> {
        let variant = frame.variant.map(|index| &self.setup.variants[index]);
        let value = if let Some(setting) = variant
            .and_then(|variant| variant.inputs.get(name))
            .cloned()
        {
            self.used_keys.insert(setting.key.span());
            Some(self.resolve(frame.base(), &setting.syntax, setting.value)?)
        } else {
            let whole = self.base_value(frame, name)?;
            let value = self.with_parts(frame, None, name, whole)?;
            match self.is_setting_parts(frame, name) {
                true => value,
                false => self.with_bumps(frame.bump, (None, name), value)?,
            }
        };
        match frame.variant {
            Some(_) => {
                let value = self.with_parts(frame.base(), frame.variant, name, value)?;
                self.with_bumps(frame.bump, (frame.variant, name), value)
            }
            None => Ok(value),
        }
    }

    /// The value of an input or param that no variant sets as a whole.
    fn base_value(&mut self, frame: Frame, name: &str) -> Result<Option<Expr>, Diagnostic> {
        if let (Some(sweep), Some(point)) = (&self.setup.sweep, frame.sweep_point)
            && sweep.name == name
        {
            self.used_keys.insert(sweep.key.span());
            return Ok(Some(Node::constant(sweep.values[point].clone())));
        }
        if let Some(variable) = self.variable(name) {
            self.used_keys.insert(self.variables[variable].span());
            return Ok(Some(Node::Leaf(Ref::Variable(variable))));
        }
        if let Some(setting) = self.setup.inputs.get(name).cloned() {
            return self.expand(frame, name, &setting).map(Some);
        }
        // Another model sees the base model's default, unless that makes no sense to it.
        let own = self.model_of(frame).input(name);
        let suits = |value: &&Value| own.is_none_or(|input| input.domain.contains(value));
        let inherited = self
            .model
            .input(name)
            .and_then(|input| input.default.as_ref());
        let default = inherited
            .filter(suits)
            .or(own.and_then(|input| input.default.as_ref()));
        Ok(default.cloned().map(Node::constant))
    }

    fn expand(&mut self, frame: Frame, name: &str, setting: &Setting) -> Result<Expr, Diagnostic> {
        let visit = (frame, name.to_owned());
        if self.expanding.contains(&visit) {
            return Err((setting
                .value
                .error(format!("`{name}` is defined in terms of itself")))
            .help("to change an input relative to the base case, use a variant"));
        }
        self.expanding.push(visit);
        let expanded = self.resolve(frame, &setting.syntax, setting.value);
        self.expanding.pop();
        expanded
    }

    fn model_of(&self, frame: Frame) -> &Model {
        let own = frame
            .variant
            .and_then(|index| self.setup.variants[index].model.as_ref());
        own.unwrap_or(&self.model)
    }
}

fn unset(at: At, name: &str) -> Diagnostic {
    (at.error(format!("`{name}` has no value"))).help("set it in `inputs`, `given` or `over`")
}
