//! The result of `power`, as text and as JSON.

use std::io::{self, Write};

use serde_json::json;

use super::digest::line;
use super::text::columns;
use crate::run::SpecPower;
use crate::value::number_text;

const FORMAT: u32 = 1;

/// Whether every spec catches at least `least` percent.
pub(crate) fn meets(specs: &[SpecPower], least: f64) -> bool {
    specs.iter().all(|spec| spec.percent() >= least)
}

pub(crate) fn write_json(specs: &[SpecPower], least: f64, out: &mut dyn Write) -> io::Result<()> {
    let mut entries = serde_json::to_value(specs)?;
    for (entry, spec) in entries.as_array_mut().into_iter().flatten().zip(specs) {
        entry["percent"] = spec.percent().into();
    }
    let verdict = if meets(specs, least) { "pass" } else { "fail" };
    writeln!(
        out,
        "{:#}",
        json!({"format": FORMAT, "verdict": verdict, "min": least, "specs": entries})
    )
}

/// Lists the mistakes that were caught and the smallest biases only if `in_full`.
pub(crate) fn write_text(
    specs: &[SpecPower],
    least: f64,
    in_full: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    for spec in specs {
        writeln!(out, "{}", line(&spec.spec))?;
        if in_full {
            let caught = spec
                .caught
                .iter()
                .map(|it| format!("{}, by {}", it.mistake, it.by));
            list("caught", caught, out)?;
            let bias = |(output, bias): (&String, &Option<f64>)| {
                vec![
                    output.clone(),
                    bias.map_or("none up to 100%".to_owned(), number_text),
                ]
            };
            let biases = columns(&spec.smallest_bias.iter().map(bias).collect::<Vec<_>>(), 2);
            list(
                "smallest relative bias caught",
                biases.lines().map(str::to_owned),
                out,
            )?;
        }
        let missed = spec
            .missed
            .iter()
            .flat_map(|it| [it.mistake.clone(), format!("  add {}", it.advice)]);
        list("missed", missed, out)?;
        list(
            "changes no output",
            spec.without_effect.iter().cloned(),
            out,
        )?;
        list(
            "inputs never varied",
            spec.never_varied.iter().cloned(),
            out,
        )?;
        list(
            "outputs never checked",
            spec.never_checked.iter().cloned(),
            out,
        )?;
        writeln!(out)?;
    }
    let mut rows = vec![
        ["spec", "caught", "missed", "no effect", "power"]
            .map(str::to_owned)
            .to_vec(),
    ];
    for spec in specs {
        let counts = [
            spec.caught.len(),
            spec.missed.len(),
            spec.without_effect.len(),
        ]
        .map(|n| n.to_string());
        // Rounded down, so that 100% means that nothing was missed.
        let percent = format!("{:.1}%", (spec.percent() * 10.0).floor() / 10.0);
        rows.push(
            [line(&spec.spec)]
                .into_iter()
                .chain(counts)
                .chain([percent])
                .collect(),
        );
    }
    write!(out, "{}", columns(&rows, 1))?;
    match (least > 0.0, meets(specs, least)) {
        (false, _) => Ok(()),
        (true, true) => writeln!(out, "PASS: every spec catches at least {least}%"),
        (true, false) => writeln!(out, "FAIL: a spec catches less than {least}%"),
    }
}

fn list(title: &str, entries: impl Iterator<Item = String>, out: &mut dyn Write) -> io::Result<()> {
    for (index, entry) in entries.enumerate() {
        if index == 0 {
            writeln!(out, "  {title}:")?;
        }
        writeln!(out, "    {}", line(&entry))?;
    }
    Ok(())
}
