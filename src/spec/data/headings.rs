//! The key `columns`: a file's own headings for our names.

use crate::spec::yaml::Entry;
use crate::value::Diagnostic;

pub(crate) struct Headings<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Headings<'a> {
    /// Reads the entries of `columns`, each of which must be for one of `names`.
    pub(crate) fn read(entries: Vec<Entry<'a>>, names: &[&str]) -> Result<Self, Diagnostic> {
        let read = |entry: Entry<'a>| {
            if !names.contains(&entry.name) {
                let error = entry.unknown("column", names.iter().copied());
                let choice = error.remedy().unwrap_or_default();
                let remedy = format!("write our name first, then the file's heading; {choice}");
                return Err(error.help(remedy));
            }
            Ok((entry.name, entry.value.text("the file's heading")?.trim()))
        };
        entries
            .into_iter()
            .map(read)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// The heading of each name, which is the name itself unless `columns` gives another.
    pub(crate) fn of<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Vec<String> {
        let heading = |name: &str| {
            let own = self.0.iter().find(|(ours, _)| *ours == name);
            own.map_or(name, |(_, heading)| heading).to_owned()
        };
        names.into_iter().map(heading).collect()
    }
}
