//! Weakening through another pricer or challenger, or other mappings.

use std::collections::BTreeSet;

use super::changes::{Weakened, change};
use super::{released, settings};
use crate::pricer::Identity;
use crate::project;
use crate::run::Run;

/// `names` are those that the earlier specs mention.
pub(super) fn compare(
    before: &Run,
    after: &Run,
    names: &BTreeSet<&str>,
    is_failure_gone: bool,
    found: &mut Weakened,
) {
    let challengers = (before.with.iter())
        .filter_map(|(name, was)| Some((format!("--with {name}"), was, after.with.get(name)?)));
    let chosen = ("--pricer".to_owned(), &before.pricer, &after.pricer);
    for (id, was, now) in std::iter::once(chosen).chain(challengers) {
        if (&was.name, &was.command) != (&now.name, &now.command) {
            found.add(&id, "another pricer", was, now);
            continue;
        }
        if let (Some(old), Some(new)) = (&was.mappings, &now.mappings) {
            settings::compare_mappings(&id, [old, new], names, found);
            if is_failure_gone {
                let limits = settings::differences([&was.limits, &now.limits]);
                found.0.extend(limits.into_iter().map(|(key, old, new)| {
                    let what = format!("changed `{key}`, and a failure is gone");
                    change(&id, &what, old, new)
                }));
            }
        } else if is_failure_gone && released::may_have_other_mappings(was, now) {
            let what = format!("changed {}, and a failure is gone", project::FILE);
            found.add(&id, &what, "", "");
        }
        // A challenger is the reference: the pricer may be mended to meet it, not the reverse.
        let is_edited = |file: &&String| {
            was.files.get(*file) != now.files.get(*file)
                && *file != project::FILE
                && !before.pricer.files.contains_key(*file)
        };
        let is_replaced = |package: &&String| {
            was.packages.get(*package) != now.packages.get(*package)
                && !before.pricer.packages.contains_key(*package)
        };
        let part = (was.files.keys().find(is_edited)).or(was.packages.keys().find(is_replaced));
        if let Some(part) = part.filter(|_| is_failure_gone) {
            found.add(&id, "changed challenger, and a failure is gone", "", part);
        }
    }
}

/// Whether nothing shows that the pricer's own code has changed.
pub(super) fn has_same_code(was: &Identity, now: &Identity) -> bool {
    let [old, new] =
        [was, now].map(|it| (it.files.iter()).filter(|(file, _)| *file != project::FILE));
    was.version == now.version && was.packages == now.packages && old.eq(new)
}
