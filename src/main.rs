//! The `tieout` command.

use std::process::ExitCode;

/// Each spec and its snapshot, by their paths in a project.
macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(
            (concat!("specs/", $name, ".yaml"), include_str!(concat!("../specs/", $name, ".yaml"))),
            (concat!("snapshots/", $name, ".json"), include_str!(concat!("../snapshots/", $name, ".json"))),
        )*]
    };
}

/// What `init` writes. It lives in the binary, so that editing a spec does not rebuild the library.
const BUNDLED: &[(&str, &str)] = bundle![
    "chateau-2016",
    "chateau-dufresne-1998",
    "iason-credit-lines",
    "jones-wu-2009",
    "loukoianova-neftci-sharma-2006",
];

fn main() -> ExitCode {
    tieout::command_line(BUNDLED)
}
