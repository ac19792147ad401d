//! The `tieout` command.

use std::process::ExitCode;

/// A file of this repository, by its path there.
macro_rules! embed {
    ($($part:literal),*) => {
        (concat!($($part),*), include_str!(concat!("../", $($part),*)))
    };
}

macro_rules! bundle {
    (specs: [$($spec:literal,)*], templates: [$($template:literal,)*],) => {
        &[
            $(
                embed!("specs/", $spec, ".yaml"),
                embed!("snapshots/", $spec, ".json"),
            )*
            $(
                embed!("templates/", $template, "/specs/", $template, ".yaml"),
                embed!("templates/", $template, "/tieout.yaml"),
                embed!("templates/", $template, "/pricer.py"),
            )*
        ]
    };
}

/// What `init` writes. It lives in the binary, so that editing a spec does not rebuild the library.
const BUNDLED: &[(&str, &str)] = bundle! {
    specs: [
        "chateau-2016",
        "chateau-dufresne-1998",
        "iason-credit-lines",
        "jones-wu-2009",
        "loukoianova-neftci-sharma-2006",
    ],
    templates: [
        "european-option",
        "american-option",
        "fixed-rate-bond",
        "discount-curve",
        "day-count",
        "credit-line",
    ],
};

fn main() -> ExitCode {
    tieout::command_line(BUNDLED)
}
