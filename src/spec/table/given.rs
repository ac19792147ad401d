//! What is known of each input that a table's rows give.

use super::head::TableHead;
use crate::spec::expr::Scalars;
use crate::spec::setup::Setup;
use crate::value::printed::Unit;
use crate::value::{Diagnostic, Role};

pub(super) struct GivenInput<'a> {
    pub(super) name: &'a str,
    pub(super) unit: Unit,
    pub(super) scalars: Scalars,
    pub(super) is_date: bool,
    /// Whether no role or domain says if it is a number or text.
    pub(super) is_untyped: bool,
    pub(super) has_number: bool,
    /// The refusal of its first text, should it hold numbers too.
    pub(super) first_text: Option<Diagnostic>,
    pub(super) is_warned_of: bool,
}

impl<'a> GivenInput<'a> {
    /// In the order of the table's variables.
    pub(super) fn all(head: &TableHead<'a>, setup: &Setup) -> Vec<Self> {
        let inputs = head.given.iter().filter(|(_, variable)| variable.is_some());
        let new = |&(name, _): &(&'a str, _)| Self {
            name,
            unit: head.unit(&[name]),
            scalars: setup.scalars(name),
            is_date: setup.has_role(name, Role::Date),
            is_untyped: setup.is_untyped(name),
            has_number: false,
            first_text: None,
            is_warned_of: false,
        };
        inputs.map(new).collect()
    }
}
