//! YAML and data files to a validated [`Spec`].
//!
//! Whatever can be wrong with a spec is found here, before anything is priced. Each table and
//! property is compiled to a [`Program`]: the prices that it needs, and expressions over them.

mod catalog;
mod compile;
pub(crate) mod data;
mod definition;
mod document;
pub(crate) mod expr;
mod finding;
mod market;
mod names;
mod program;
mod property;
mod setup;
mod shape;
mod suite;
mod table;
mod text_inputs;
mod tolerance;
mod validation;
pub(crate) mod yaml;

pub(crate) use definition::settings;
pub(crate) use document::Spec;
pub(crate) use finding::{Cover, Finding};
pub(crate) use market::MarketData;
pub(crate) use program::{Demand, Expr, Leg, Program, Ref, Section, outputs_of};
pub(crate) use property::{
    Axis, Claim, Example, Group, MOST_SAMPLES, Property, Shape, Test, WINDOW_POINTS,
};
pub(crate) use shape::schema;
pub(crate) use suite::Suite;
pub(crate) use table::{Cell, Expected, Subject, Table, Totals, Use};
pub(crate) use text_inputs::read_input;
pub(crate) use tolerance::Noise;
