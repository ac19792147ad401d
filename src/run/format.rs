//! The number that every stored JSON document carries as `format`.

use serde::Deserialize;

use crate::value::Diagnostic;

#[derive(Deserialize)]
struct Version {
    format: u32,
}

/// Refuses `json` if it states a format other than the `known` one of `what`, a plural noun.
pub(crate) fn refuse_other_format(json: &[u8], what: &str, known: u32) -> Result<(), Diagnostic> {
    match serde_json::from_slice(json) {
        Ok(Version { format }) if format != known => Err(Diagnostic::new(format!(
            "this tieout reads {what} of format {known}, not {format}"
        ))
        .help("upgrade tieout")),
        _ => Ok(()),
    }
}
