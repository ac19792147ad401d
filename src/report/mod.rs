//! One file per format, each a function of a run.

mod books;
#[cfg(test)]
mod ci_tests;
pub(crate) mod digest;
#[cfg(test)]
mod document_tests;
mod format;
pub(crate) mod github;
mod html;
mod json;
mod junit;
mod markdown;
pub(crate) mod power;
mod summary;
pub(crate) mod text;
pub(crate) mod xlsx;

pub(crate) use format::Format;
