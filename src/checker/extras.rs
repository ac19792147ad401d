//! What a run carries besides its checks, if it is asked to.

use crate::run::Run;

#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    pub(super) diagnosis: bool,
    pub(super) power: bool,
}

impl Run {
    /// Each spec's name, and the percentage of planted mistakes that it catches.
    ///
    /// Empty without [`Checker::power`](crate::Checker::power), or if the run fails.
    pub fn power(&self) -> impl Iterator<Item = (&str, f64)> {
        self.power.iter().map(|spec| (&*spec.spec, spec.percent()))
    }

    /// The mistakes that may explain the failing cells, in words.
    ///
    /// Empty without [`Checker::diagnose`](crate::Checker::diagnose).
    pub fn causes(&self) -> impl Iterator<Item = &str> {
        let causes = self.diagnoses.iter().flatten().flat_map(|it| &it.causes);
        causes.map(|cause| &*cause.mistake)
    }
}
