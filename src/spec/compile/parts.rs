//! Settings of one part of an input, such as `curve.zero` or `curve.zero[3]`.

use super::{Compiler, Frame, unset};
use crate::spec::catalog::Model;
use crate::spec::expr::{Node, Op, Syntax, parse};
use crate::spec::program::Expr;
use crate::spec::setup::{Setting, Settings, Setup};
use crate::spec::yaml::At;
use crate::value::Diagnostic;

/// Each part nests the input's expression one level deeper.
const MOST_PARTS: usize = 500;

#[derive(Clone)]
pub(super) struct Part<'a> {
    pub(super) variant: Option<usize>,
    pub(super) input: &'a str,
    /// From the outside in. Each step is a key, or a list of the two ends of a slice.
    path: Vec<Syntax>,
    setting: Setting<'a>,
}

/// The input that the key `name` would set a part of.
pub(in crate::spec) fn whole_of(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// Takes the settings of parts out of `setup`. A part stands before the parts of it.
///
/// A key such as `a.b` stays the name of an input if the model declares it, or if nothing is called `a`.
pub(super) fn take<'a>(
    setup: &mut Setup<'a>,
    model: &Model,
    variables: &[At],
) -> Result<Vec<Part<'a>>, Diagnostic> {
    let wholes: Vec<&str> = (setup.inputs.keys().chain(setup.params.keys()).copied())
        .chain(variables.iter().filter_map(|key| key.as_text()))
        .collect();
    let mut parts = Vec::new();
    let mut take_from = |settings: &mut Settings<'a>, variant, model: &Model| {
        for (name, setting) in settings.clone() {
            let input = whole_of(name);
            let whole = settings.get(input);
            let is_known =
                wholes.contains(&input) || whole.is_some() || model.input(input).is_some();
            if input == name || !is_known || model.input(name).is_some() {
                continue;
            }
            // A table or property that sets the whole input overrides the top level's parts too.
            if !setting.inherited || whole.is_none_or(|whole| whole.inherited) {
                let path = parse(name).ok().as_ref().and_then(path_of).ok_or_else(|| {
                    (setting
                        .key
                        .error(format!("`{name}` names no part of `{input}`")))
                    .help("write a field or an entry, as `curve.zero` or `curve.zero[3]`")
                })?;
                parts.push(Part {
                    variant,
                    input,
                    path,
                    setting,
                });
            }
            settings.remove(name);
        }
        Ok::<_, Diagnostic>(())
    };
    take_from(&mut setup.inputs, None, model)?;
    for (index, variant) in setup.variants.iter_mut().enumerate() {
        take_from(
            &mut variant.inputs,
            Some(index),
            variant.model.as_ref().unwrap_or(model),
        )?;
    }
    if let Some(Part { setting, .. }) = parts.get(MOST_PARTS) {
        let error = setting.key.error(format!(
            "this is over the limit of {MOST_PARTS} parts of inputs"
        ));
        return Err(error.help("set a whole list at once"));
    }
    parts.sort_by_key(|part| (!part.setting.inherited, part.path.len()));
    Ok(parts)
}

fn path_of(syntax: &Syntax) -> Option<Vec<Syntax>> {
    match syntax {
        Node::Leaf(name) => Some(name.split('.').skip(1).map(Node::constant).collect()),
        Node::Apply(Op::Index, operands) => {
            let mut path = path_of(&operands[0])?;
            path.push(match &operands[1..] {
                [key] => key.clone(),
                ends => Node::apply(Op::List, ends),
            });
            Some(path)
        }
        _ => None,
    }
}

impl Compiler<'_> {
    /// Whether the base case's parts of `name` are being resolved in `frame`.
    pub(super) fn is_setting_parts(&self, frame: Frame, name: &str) -> bool {
        (self.expanding.iter()).any(|it| it.0 == frame && it.1.strip_prefix(name) == Some("[None]"))
    }

    /// `value`, the input `name`, with the parts that `variant` or the base case sets in `frame`.
    ///
    /// In the expressions of the base case's parts, the input has the value that it had without them.
    pub(super) fn with_parts(
        &mut self,
        frame: Frame,
        variant: Option<usize>,
        name: &str,
        mut value: Option<Expr>,
    ) -> Result<Option<Expr>, Diagnostic> {
        let parts = self
            .parts
            .iter()
            .filter(|it| (it.variant, it.input) == (variant, name));
        let parts: Vec<Part> = parts.cloned().collect();
        if parts.is_empty() {
            return Ok(value);
        }
        let visit = (
            Frame {
                variant: variant.or(frame.variant),
                ..frame
            },
            format!("{name}[{variant:?}]"),
        );
        if self.expanding.contains(&visit) {
            return Ok(value);
        }
        self.expanding.push(visit);
        let set_all = parts.iter().try_for_each(|Part { path, setting, .. }| {
            let whole = value.take().ok_or_else(|| unset(setting.key, name))?;
            let mut operands = vec![whole];
            for key in path {
                operands.push(self.resolve(frame, key, setting.key)?);
            }
            operands.push(self.resolve(frame, &setting.syntax, setting.value)?);
            value = Some(self.fold(Node::apply(Op::Replace, operands), setting.key)?);
            Ok(())
        });
        self.expanding.pop();
        set_all.map(|()| value)
    }
}
