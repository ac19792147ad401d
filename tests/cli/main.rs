//! Tests that run the `tieout` binary as a user would.

mod docs;
mod support;
