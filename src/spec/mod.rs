//! YAML and data files to a validated spec.

pub(crate) mod data;
