//! Remembers the challengers' answers, which every mistake of the chosen pricer asks for again.

use crate::check::Pricers;
use crate::pricer::{Cache, Pricer};

pub(super) struct Challengers<'a>(Vec<(String, Cache<'a>)>);

impl<'a> Challengers<'a> {
    pub(super) fn new(pricers: &Pricers<'a>) -> Self {
        let others = pricers.others.iter();
        Self(
            others
                .map(|(name, it)| (name.clone(), Cache::bounded(*it)))
                .collect(),
        )
    }

    /// `pricers`, with these in place of its challengers.
    pub(super) fn in_place<'s>(&'s self, pricers: &Pricers<'s>) -> Pricers<'s> {
        let others = (self.0.iter()).map(|(name, it)| (name.clone(), it as &dyn Pricer));
        Pricers {
            others: others.collect(),
            ..pricers.clone()
        }
    }
}
