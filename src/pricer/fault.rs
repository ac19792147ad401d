//! A fault that costs some requests of a batch their answers, and not the others.

use super::Fault;
use crate::value::Refusal;

impl Fault {
    /// What a pricer gives once the user has asked the run to stop.
    pub(crate) fn interrupted() -> Self {
        Self::new("the run was interrupted")
    }

    /// What stands in the place of an answer that this fault has cost.
    pub(crate) fn to_refusal(&self) -> Refusal {
        Refusal::for_fault(self.message.clone(), &self.message, &self.notes)
    }

    /// The fault behind a refusal, unless the pricer itself refused.
    pub(crate) fn behind(refusal: &Refusal) -> Option<Self> {
        let (message, notes) = refusal.fault()?.clone();
        Some(Self { message, notes })
    }
}
