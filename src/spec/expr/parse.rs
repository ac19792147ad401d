//! Parses an expression by precedence climbing.

use super::functions::{self, FUNCTIONS};
use super::lex::{Token, tokens};
use super::tree::Statistic;
use super::{Node, Op, Reducer, Relation, Syntax};
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Value, suggestion};

const DEPTH_LIMIT: usize = 100;
/// A chained comparison repeats its middle, so a short text can stand for a large tree.
const NODE_LIMIT: usize = 100_000;

/// How tightly each kind of operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Sign,
    Power,
}

/// The expression in `text`, or what is wrong with it.
pub(crate) fn parse(text: &str) -> Result<Syntax, String> {
    let mut parser = Parser {
        tokens: tokens(text)?,
        next: 0,
        nesting: 0,
    };
    let parsed = parser.expression(Level::Or)?;
    match parser.tokens.get(parser.next) {
        Some((_, text)) => Err(format!("an operator is missing before `{text}`")),
        None => Ok(parsed.node),
    }
}

/// The expression at a YAML node. A leading `=` is optional.
pub(crate) fn parse_at(at: At) -> Result<Syntax, Diagnostic> {
    let text = at.text("an expression")?.trim_start();
    parse(text.strip_prefix('=').unwrap_or(text)).map_err(|problem| {
        (at.error(format!("cannot read this expression: {problem}")))
            .help("see Expressions in the spec reference")
    })
}

#[derive(Clone)]
struct Parsed {
    node: Syntax,
    depth: usize,
    size: usize,
}

impl Parsed {
    fn leaf(node: Syntax) -> Self {
        Self {
            node,
            depth: 0,
            size: 1,
        }
    }

    fn apply(op: Op, arguments: Vec<Self>) -> Result<Self, String> {
        let depth = 1 + arguments.iter().map(|part| part.depth).max().unwrap_or(0);
        let size = 1 + arguments.iter().map(|part| part.size).sum::<usize>();
        if depth > DEPTH_LIMIT {
            return Err(too_deep());
        }
        if size > NODE_LIMIT {
            return Err(format!("it is over the limit of {NODE_LIMIT} terms"));
        }
        let nodes: Vec<Syntax> = arguments.into_iter().map(|part| part.node).collect();
        let node = Node::apply(op, nodes);
        Ok(Self { node, depth, size })
    }

    fn call(name: &str, arguments: Vec<Self>) -> Result<Self, String> {
        let count = arguments.len();
        let reducer = Reducer::NAMES.iter().find(|(known, _)| *known == name);
        let mut statistics = Statistic::ALL.into_iter();
        if let Some(found) = statistics.find(|it| (it.name(), it.arity()) == (name, count)) {
            return Self::apply(Op::Statistic(found), arguments);
        }
        let op = match (name, count, reducer) {
            ("count", 1, _) => Op::Count,
            ("replace", 3.., _) => Op::Replace,
            ("d", 2 | 3, _) => Op::Derivative(None),
            ("if", 3, _) => Op::If,
            ("exists", 1, _) => Op::Exists,
            (_, 1.., Some((_, reducer))) => Op::Reduce(*reducer),
            _ => {
                Op::Function(functions::find(name, count).ok_or_else(|| no_function(name, count))?)
            }
        };
        Self::apply(op, arguments)
    }
}

fn too_deep() -> String {
    format!("it is nested over the limit of {DEPTH_LIMIT} levels")
}

fn no_function(name: &str, count: usize) -> String {
    let numeric = FUNCTIONS.iter().map(|function| function.name);
    let known: Vec<&str> = (numeric.filter(|name| name.starts_with(char::is_alphabetic)))
        .chain(Reducer::NAMES.map(|(name, _)| name))
        .chain(Statistic::ALL.map(Statistic::name))
        .chain(["if", "exists", "count", "replace", "d"])
        .collect();
    if known.contains(&name) {
        let arguments = crate::value::text::counted(count, "argument");
        return format!("`{name}` does not take {arguments}");
    }
    format!("there is no function `{name}`; {}", suggestion(name, known))
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, &'a str)>,
    next: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    /// An expression whose operators bind at least as tightly as `least`.
    fn expression(&mut self, least: Level) -> Result<Parsed, String> {
        self.nesting += 1;
        if self.nesting > DEPTH_LIMIT + 1 {
            return Err(too_deep());
        }
        let mut left = self.operand(least)?;
        while let Some((level, symbol)) = self.operator().filter(|(level, _)| *level >= least) {
            left = match level {
                Level::Or => self.series(left, symbol, Op::Or, Level::And)?,
                Level::And => self.series(left, symbol, Op::And, Level::Not)?,
                Level::Compare => self.comparisons(left)?,
                _ => {
                    self.next += 1;
                    // A power groups to the right and takes a signed exponent: 2^-1, 2^3^2.
                    let tighter = if level == Level::Sum {
                        Level::Product
                    } else {
                        Level::Sign
                    };
                    Parsed::call(symbol, vec![left, self.expression(tighter)?])?
                }
            };
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operator(&self) -> Option<(Level, &'a str)> {
        let (Token::Word(symbol) | Token::Symbol(symbol)) = self.tokens.get(self.next)?.0 else {
            return None;
        };
        let level = match symbol {
            "or" => Level::Or,
            "and" => Level::And,
            "+" | "-" => Level::Sum,
            "*" | "/" => Level::Product,
            "^" => Level::Power,
            _ => self.relation().map(|_| Level::Compare)?,
        };
        Some((level, symbol))
    }

    fn relation(&self) -> Option<Relation> {
        let token = self.tokens.get(self.next)?.0;
        let found = Relation::SYMBOLS
            .iter()
            .find(|(symbol, _)| token == Token::Symbol(symbol));
        found.map(|(_, relation)| *relation)
    }

    fn series(
        &mut self,
        first: Parsed,
        word: &str,
        op: Op,
        level: Level,
    ) -> Result<Parsed, String> {
        let mut parts = vec![first];
        while self.eat(Token::Word(word)) {
            parts.push(self.expression(level)?);
        }
        Parsed::apply(op, parts)
    }

    /// `a < b <= c` is `a < b and b <= c`.
    fn comparisons(&mut self, mut left: Parsed) -> Result<Parsed, String> {
        let mut links = Vec::new();
        while let Some(relation) = self.relation() {
            self.next += 1;
            let right = self.expression(Level::Sum)?;
            links.push(Parsed::apply(
                Op::Compare(relation),
                vec![left, right.clone()],
            )?);
            left = right;
        }
        match links.len() {
            1 => Ok(links.remove(0)),
            _ => Parsed::apply(Op::And, links),
        }
    }

    fn operand(&mut self, least: Level) -> Result<Parsed, String> {
        let &(token, text) = self
            .tokens
            .get(self.next)
            .ok_or("it ends where a value should be")?;
        self.next += 1;
        let mut operand = match token {
            Token::Word("not") if least <= Level::Not => {
                return Parsed::apply(Op::Not, vec![self.expression(Level::Not)?]);
            }
            Token::Symbol(sign @ ("-" | "+")) => {
                return Parsed::call(sign, vec![self.expression(Level::Sign)?]);
            }
            Token::Number(number) => Parsed::leaf(Node::constant(number)),
            Token::Text(text) => Parsed::leaf(Node::constant(text)),
            Token::Word("true") => Parsed::leaf(Node::constant(true)),
            Token::Word("false") => Parsed::leaf(Node::constant(false)),
            Token::Word("none") => Parsed::leaf(Node::constant(Value::None)),
            Token::Symbol("(") => {
                let inner = self.expression(Level::Or)?;
                self.close(")")?;
                inner
            }
            Token::Symbol("[") => Parsed::apply(Op::List, self.arguments("]")?)?,
            Token::Symbol("{") => self.map()?,
            Token::Word("and" | "or" | "not") | Token::Symbol(_) | Token::Fields(_) => {
                return Err(format!("a value is missing before `{text}`"));
            }
            Token::Word(name) if self.eat(Token::Symbol("(")) => {
                Parsed::call(name, self.arguments(")")?)?
            }
            Token::Word(name) => Parsed::leaf(Node::Leaf(name.to_owned())),
        };
        loop {
            if self.eat(Token::Symbol("[")) {
                operand = self.index(operand)?;
            } else if let Some(&(Token::Fields(names), _)) = self.tokens.get(self.next) {
                self.next += 1;
                for name in names.split('.') {
                    let key = Parsed::leaf(Node::constant(name));
                    operand = Parsed::apply(Op::Index, vec![operand, key])?;
                }
            } else {
                return Ok(operand);
            }
        }
    }

    /// What follows `[`: a key, or a slice whose ends may be left out.
    fn index(&mut self, whole: Parsed) -> Result<Parsed, String> {
        let end = |parser: &mut Self, unless, open: Value| match parser.tokens.get(parser.next) {
            Some((token, _)) if *token == Token::Symbol(unless) => {
                Ok(Parsed::leaf(Node::constant(open)))
            }
            _ => parser.expression(Level::Or),
        };
        let mut parts = vec![whole, end(self, ":", 0.0.into())?];
        if self.eat(Token::Symbol(":")) {
            parts.push(end(self, "]", true.into())?);
        }
        self.close("]")?;
        Parsed::apply(Op::Index, parts)
    }

    /// What follows `{`.
    fn map(&mut self) -> Result<Parsed, String> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        while let Some(&(Token::Word(name) | Token::Text(name), _)) = self.tokens.get(self.next) {
            if names.iter().any(|known| known == name) {
                return Err(format!("the map has `{name}` twice"));
            }
            self.next += 1;
            self.close(":")?;
            names.push(name.to_owned());
            values.push(self.expression(Level::Or)?);
            if !self.eat(Token::Symbol(",")) {
                break;
            }
        }
        self.close("}")?;
        Parsed::apply(Op::Map(names.into()), values)
    }

    fn arguments(&mut self, closer: &'static str) -> Result<Vec<Parsed>, String> {
        let mut arguments = Vec::new();
        if self.eat(Token::Symbol(closer)) {
            return Ok(arguments);
        }
        loop {
            arguments.push(self.expression(Level::Or)?);
            if !self.eat(Token::Symbol(",")) {
                return self.close(closer).map(|()| arguments);
            }
        }
    }

    fn close(&mut self, closer: &'static str) -> Result<(), String> {
        if self.eat(Token::Symbol(closer)) {
            return Ok(());
        }
        Err(match self.tokens.get(self.next) {
            Some((_, text)) => format!("`{closer}` or an operator is missing before `{text}`"),
            None => format!("`{closer}` is missing at the end"),
        })
    }

    fn eat(&mut self, wanted: Token) -> bool {
        let found = self
            .tokens
            .get(self.next)
            .is_some_and(|(token, _)| *token == wanted);
        self.next += usize::from(found);
        found
    }
}
