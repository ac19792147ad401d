//! One file per format, each a function of a run.

#[cfg(test)]
mod ci_tests;
mod digest;
#[cfg(test)]
mod document_tests;
pub(crate) mod github;
pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod markdown;
mod summary;
pub(crate) mod xlsx;
