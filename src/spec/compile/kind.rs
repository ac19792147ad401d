//! Refuses a number, date, text, condition or list where another is needed, before any pricing.

use super::Compiler;
use crate::spec::expr::{FunctionKind, Node, Op, Reducer, Relation, Statistic};
use crate::spec::program::{Expr, Ref};
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Domain, Input, Role, Value};

/// What a single value is, or every entry of a list or map.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::spec) enum Kind {
    Number,
    Date,
    /// A sum or difference whose terms only a price can tell.
    NumberOrDate,
    Text,
    Condition,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Single,
    List,
    Map,
}

/// Either part is `None` where only a price or a case can tell, as for an external model's outputs.
#[derive(Clone, Copy, Default)]
pub(super) struct Type {
    kind: Option<Kind>,
    form: Option<Form>,
}

/// What is wrong, and the remedy.
type Misuse = (String, &'static str);

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Number | Self::NumberOrDate => "a number",
            Self::Date => "a date",
            Self::Text => "text",
            Self::Condition => "a condition",
        }
    }

    fn may_be(self, other: Self) -> bool {
        use Kind::{Date, Number, NumberOrDate};
        self == other
            || matches!(
                (self, other),
                (NumberOrDate, Number | Date) | (Number | Date, NumberOrDate)
            )
    }
}

impl Type {
    const fn single(kind: Kind) -> Self {
        let (kind, form) = (Some(kind), Some(Form::Single));
        Self { kind, form }
    }

    fn with_form(self, form: Option<Form>) -> Self {
        Self { form, ..self }
    }

    fn of_value(value: &Value) -> Self {
        match value {
            Value::None => Self::default(),
            Value::Number(_) => Self::single(Kind::Number),
            Value::Bool(_) => Self::single(Kind::Condition),
            Value::Text(_) if value.as_day().is_some() => Self::single(Kind::Date),
            Value::Text(_) => Self::single(Kind::Text),
            Value::List(entries) => Self::of_values(entries).with_form(Some(Form::List)),
            Value::Map(_) => Self::default().with_form(Some(Form::Map)),
        }
    }

    pub(super) fn of_values(values: &[Value]) -> Self {
        Self::common(values.iter().map(Self::of_value))
    }

    fn of_input(input: &Input) -> Self {
        let kind = match (&input.domain, input.role) {
            (Domain::Number(_) | Domain::Integer(_), _) => return Self::single(Kind::Number),
            (Domain::Flag, _) => return Self::single(Kind::Condition),
            (Domain::Numbers(_), _) => {
                return Self::single(Kind::Number).with_form(Some(Form::List));
            }
            (Domain::Choice(_), _) | (_, None | Some(Role::Setting)) => None,
            (_, Some(Role::Date)) => Some(Kind::Date),
            (_, Some(Role::Text)) => Some(Kind::Text),
            // A curve with the role `rate` may hold dates, but a field's type is never taken from this.
            (_, Some(_)) => Some(Kind::Number),
        };
        Self { kind, form: None }
    }

    /// What holds for each of `types`.
    fn common(types: impl Iterator<Item = Self>) -> Self {
        let both = |a: Self, b: Self| Self {
            kind: a.kind.filter(|_| a.kind == b.kind),
            form: a.form.filter(|_| a.form == b.form),
        };
        types.reduce(both).unwrap_or_default()
    }

    /// The form of a result that is computed entry by entry.
    fn stretched(types: &[Self]) -> Option<Form> {
        let mut forms = types.iter().map(|it| it.form);
        let with_entries = forms.clone().flatten().find(|form| *form != Form::Single);
        with_entries.or(forms.all(|form| form.is_some()).then_some(Form::Single))
    }

    fn name(self) -> &'static str {
        match (self.form, self.kind) {
            (Some(Form::List), _) => "a list",
            (Some(Form::Map), _) => "a map",
            (_, kind) => kind.map_or("a single value", Kind::name),
        }
    }

    /// Refuses entries of another kind.
    fn holds(self, needed: Kind) -> Result<(), Misuse> {
        let Some(found) = self.kind.filter(|found| !found.may_be(needed)) else {
            return Ok(());
        };
        let remedy = match (found, needed) {
            (_, Kind::Condition) => "compare it with `<=`, `>=`, `<`, `>` or `~=`",
            (Kind::Condition, _) => "write `if(condition, 1, 0)` to count with it",
            (Kind::Date, _) => {
                "subtract another date to count days; between numbers, put spaces around `-`"
            }
            (_, Kind::Date) => "write a date as 2026-06-30, and give its input the role `date`",
            _ => "text can only be compared with text, by `==` and `!=`",
        };
        Err((stands(found.name(), needed.name()), remedy))
    }

    fn is_single(self, needed: Kind) -> Result<(), Misuse> {
        let remedy = match (self.form, needed) {
            (None | Some(Form::Single), _) => return self.holds(needed),
            (_, Kind::Condition) => "compare it with `<=`, `>=`, `<`, `>` or `~=`",
            (Some(Form::List), _) => "take one entry, as `x[0]`, or reduce it, as `sum(x)`",
            (Some(Form::Map), _) => "take one field, as `x.name`",
        };
        Err((stands(self.name(), needed.name()), remedy))
    }

    fn is_list(self) -> Result<(), Misuse> {
        let remedy = match self.form {
            None | Some(Form::List) => return Ok(()),
            Some(Form::Map) => "take one field, as `x.name`",
            Some(Form::Single) => {
                "add a `sweep` for `max(x)` and its like, or list the values: `max([a, b])`"
            }
        };
        Err((stands(self.name(), "a list"), remedy))
    }
}

fn stands(found: &str, needed: &str) -> String {
    format!("{found} stands where {needed} is needed")
}

/// The type of `node`, or the first misuse in it. `leaf` gives the types of its names.
fn type_of<L>(node: &Node<L>, leaf: &dyn Fn(&L) -> Type) -> Result<Type, Misuse> {
    let (op, operands) = match node {
        Node::Constant(value) => return Ok(Type::of_value(value)),
        Node::Leaf(name) => return Ok(leaf(name)),
        Node::Apply(op, operands) => (op, operands),
    };
    let types = operands.iter().map(|operand| type_of(operand, leaf));
    let types: Vec<Type> = types.collect::<Result<_, _>>()?;
    let all_hold = |types: &[Type], kind| types.iter().try_for_each(|it| it.holds(kind));
    let stretched = |kind| Type::single(kind).with_form(Type::stretched(&types));
    Ok(match op {
        Op::Function(function) => stretched(match (function.kind, function.name, &types[..]) {
            (FunctionKind::Numeric, "+" | "-", [a, b]) => sum_or_difference(function.name, *a, *b)?,
            (FunctionKind::Numeric, ..) => all_hold(&types, Kind::Number).map(|()| Kind::Number)?,
            (kind, ..) => {
                types[0].holds(Kind::Date)?;
                all_hold(&types[1..], Kind::Number)?;
                if kind == FunctionKind::MovedDate {
                    Kind::Date
                } else {
                    Kind::Number
                }
            }
        }),
        // Its form says whether `count` and `if` would find a truth for each entry.
        Op::Compare(relation) => {
            check_comparison(*relation, types[0], types[1])?;
            stretched(Kind::Condition)
        }
        Op::And | Op::Or | Op::Not => {
            all_hold(&types, Kind::Condition).map(|()| stretched(Kind::Condition))?
        }
        Op::Exists => Type::single(Kind::Condition),
        Op::Bump(_) => Type::single(Kind::Number),
        Op::Derivative(None) => Type::default(),
        Op::Derivative(Some(_)) => {
            all_hold(&types, Kind::Number).map(|()| stretched(Kind::Number))?
        }
        Op::If => {
            types[0].holds(Kind::Condition)?;
            let either = Type::common(types[1..].iter().copied());
            match types[0].form {
                Some(Form::Single) => either,
                None if either.form == Some(Form::List) => either,
                form => either.with_form(form),
            }
        }
        Op::Index => selected(types[0], &types[1..])?,
        Op::Replace if types[0].form == Some(Form::Single) => selected(types[0], &types[1..2])?,
        Op::Replace => Type::default().with_form(types[0].form),
        Op::List => Type::common(types.iter().copied()).with_form(Some(Form::List)),
        Op::Map(_) => Type::default().with_form(Some(Form::Map)),
        Op::Reduce(reducer) => {
            let form = match &types[..] {
                // The entries of a list may be lists themselves.
                [list] => list.is_list().map(|()| None)?,
                several => Type::stretched(several),
            };
            reduced(*reducer, &types, form)?
        }
        Op::Count => {
            types[0].holds(Kind::Condition)?;
            let remedy = "`count` counts the entries at which a comparison of lists holds";
            (types[0].is_list()).map_err(|(problem, _)| (problem, remedy))?;
            Type::single(Kind::Number)
        }
        Op::Statistic(statistic) => {
            all_hold(&types, Kind::Number)?;
            types[0].is_list()?;
            match (statistic, types.get(1)) {
                (Statistic::Quantile, Some(share)) => share.is_single(Kind::Number)?,
                (_, other) => other.map_or(Ok(()), |it| it.is_list())?,
            }
            Type::single(Kind::Number)
        }
    })
}

fn sum_or_difference(sign: &str, a: Type, b: Type) -> Result<Kind, Misuse> {
    use Kind::{Date, Number, NumberOrDate};
    a.holds(NumberOrDate).and(b.holds(NumberOrDate))?;
    Ok(match (a.kind, sign, b.kind) {
        (Some(Date), "+", _) => b.holds(Number).map(|()| Date)?,
        (_, "+", Some(Date)) | (Some(Date), _, Some(Number)) => Date,
        (Some(Number), "-", _) | (Some(Number), _, Some(Number)) => {
            b.holds(Number).map(|()| Number)?
        }
        (_, "-", Some(Date)) => Number,
        _ => NumberOrDate,
    })
}

fn check_comparison(relation: Relation, a: Type, b: Type) -> Result<(), Misuse> {
    let is_date = |side: Type| side.kind == Some(Kind::Date);
    let is_number = |side: Type| side.kind == Some(Kind::Number);
    if !matches!(relation, Relation::Equal | Relation::Unequal) {
        a.holds(Kind::NumberOrDate)
            .and(b.holds(Kind::NumberOrDate))?;
    }
    if is_date(a) && is_number(b) || is_number(a) && is_date(b) {
        let remedy = "subtract another date to count days; between numbers, put spaces around `-`";
        return Err(("a date is compared with a number".to_owned(), remedy));
    }
    Ok(())
}

fn selected(whole: Type, keys: &[Type]) -> Result<Type, Misuse> {
    let is_name = matches!(keys, [key] if matches!(key.kind, Some(Kind::Text | Kind::Date)));
    match whole.form {
        Some(Form::Single) if is_name => {
            return Err((
                stands(whole.name(), "a map"),
                "only a map, or a list of maps, has fields",
            ));
        }
        Some(Form::Single) => whole.is_list()?,
        _ if !is_name => keys[0].is_single(Kind::Number)?,
        _ => {}
    }
    let is_position = keys[0].kind == Some(Kind::Number);
    Ok(Type {
        kind: whole
            .kind
            .filter(|_| is_position && whole.form == Some(Form::List)),
        form: whole
            .form
            .filter(|form| keys.len() == 2 || is_name && *form == Form::List),
    })
}

fn reduced(reducer: Reducer, types: &[Type], form: Option<Form>) -> Result<Type, Misuse> {
    let common = Type::common(types.iter().copied());
    let known = types
        .iter()
        .filter_map(|it| it.kind)
        .find(|kind| matches!(kind, Kind::Number | Kind::Date));
    let (needed, kind) = match reducer {
        Reducer::Len => return Ok(Type::single(Kind::Number)),
        Reducer::First | Reducer::Last => return Ok(common.with_form(None)),
        Reducer::Sum | Reducer::Mean => (Kind::Number, Kind::Number),
        Reducer::Min | Reducer::Max => (
            known.unwrap_or(Kind::NumberOrDate),
            known.unwrap_or(Kind::NumberOrDate),
        ),
        Reducer::ArgMin | Reducer::ArgMax => (known.unwrap_or(Kind::NumberOrDate), Kind::Number),
    };
    types.iter().try_for_each(|it| it.holds(needed))?;
    Ok(Type::single(kind).with_form(form))
}

impl Compiler<'_> {
    /// Refuses `expr`, which is written at `at`, if it is known not to be one value of this kind.
    pub(in crate::spec) fn expect(
        &self,
        needed: Kind,
        expr: &Expr,
        at: At,
    ) -> Result<(), Diagnostic> {
        let found = self.type_at(expr, at)?;
        let is_comparison = matches!(
            expr,
            Node::Apply(Op::Compare(_) | Op::And | Op::Or | Op::Not, _)
        );
        // A comparison of lists is one condition, and so is an `if` that chooses between such.
        let fits = match expr {
            Node::Apply(Op::If, _) if needed == Kind::Condition => found.holds(needed),
            _ if is_comparison => found.holds(needed),
            _ => found.is_single(needed),
        };
        fits.map_err(|(problem, remedy)| at.error(problem).help(remedy))
    }

    /// Whether `expr` is known to be no date.
    pub(in crate::spec) fn is_no_date(&self, expr: &Expr) -> bool {
        type_of(expr, &|leaf| self.type_of_leaf(leaf)).is_ok_and(|it| it.holds(Kind::Date).is_err())
    }

    /// Notes the values that the variable `name` takes, where they are known before any row is read.
    pub(in crate::spec) fn note_values(&mut self, name: &str, values: &[Value]) {
        if let Some(variable) = self.variable(name) {
            self.variable_types
                .insert(variable, Type::of_values(values));
        }
    }

    /// The type of `expr`, which is written at `at`, unless it misuses an operand.
    pub(super) fn type_at(&self, expr: &Expr, at: At) -> Result<Type, Diagnostic> {
        type_of(expr, &|leaf| self.type_of_leaf(leaf))
            .map_err(|(problem, remedy)| at.error(problem).help(remedy))
    }

    fn type_of_leaf(&self, leaf: &Ref) -> Type {
        match leaf {
            Ref::Variable(index) => {
                let input = self.model.input(&self.program.variables[*index]);
                let declared = || input.map(Type::of_input).unwrap_or_default();
                (self.variable_types.get(index).copied()).unwrap_or_else(declared)
            }
            Ref::Output { leg, name } => {
                let signature = self.program.legs[*leg].model.signature.as_ref();
                match signature.and_then(|it| it.find_output(name)?.is_list) {
                    Some(true) => Type::single(Kind::Number).with_form(Some(Form::List)),
                    Some(false) => Type::single(Kind::Number),
                    None => Type::default(),
                }
            }
        }
    }
}
