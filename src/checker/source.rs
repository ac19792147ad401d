//! Where one pricer's answers come from, behind the run's cache and under its monitor.

use std::sync::Arc;

use super::monitor::Monitor;
use super::results_file::ResultsFile;
use crate::pricer::{Fault, Identity, Pricer, Process, Watch};
use crate::value::{Answer, Diagnostic, Request, Signature};

pub(super) enum Origin<'a> {
    /// The built-in pricer, or the caller's own.
    Rust(&'a dyn Pricer),
    Process(Box<Process>),
    File(Box<ResultsFile>),
}

pub(super) struct Source<'a> {
    pub(super) origin: Origin<'a>,
    /// With what tieout.yaml adds to the origin's.
    pub(super) identity: Box<Identity>,
    pub(super) monitor: Arc<Monitor<'a>>,
}

impl Origin<'_> {
    pub(super) fn pricer(&self) -> &dyn Pricer {
        match self {
            Self::Rust(pricer) => *pricer,
            Self::Process(process) => &**process,
            Self::File(file) => &**file,
        }
    }

    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        match self {
            Self::Rust(_) => Vec::new(),
            Self::Process(process) => process.warnings(),
            Self::File(file) => file.warnings(),
        }
    }
}

impl Source<'_> {
    /// Asks the origin, and gives each answer to `keep` as soon as it is there.
    fn ask(
        &self,
        requests: &[Request],
        is_afresh: bool,
        keep: &(dyn Fn(&Request, &Answer) + Sync),
    ) -> Result<Vec<Answer>, Fault> {
        let monitor = &*self.monitor;
        let Origin::Process(process) = &self.origin else {
            let answers = match is_afresh {
                true => self.origin.pricer().price_afresh(requests)?,
                false => self.origin.pricer().price(requests)?,
            };
            // With too few or too many, no answer is known to be its request's.
            if answers.len() == requests.len() {
                std::iter::zip(requests, &answers).for_each(|(asked, answer)| keep(asked, answer));
                monitor.add_answers(answers.len());
            }
            return Ok(answers);
        };
        let watch = Watch {
            on_answer: &|request, answer| {
                keep(request, answer);
                monitor.add_answers(1);
            },
            interrupt: monitor.interrupt,
            // Which mistaken input crashed the pricer is not worth many restarts.
            finds_culprits: !monitor.is_planting(),
            is_afresh,
        };
        process.price_watched(requests, &watch)
    }
}

impl Pricer for Source<'_> {
    fn identity(&self) -> Identity {
        Identity::clone(&self.identity)
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.origin.pricer().describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        if self.monitor.is_interrupted() {
            return Err(Fault::interrupted());
        }
        let cache = match (&self.monitor.cache, &self.origin) {
            (None, _) | (_, Origin::File(_)) => return self.ask(requests, false, &|_, _| ()),
            (Some(cache), _) => cache.of(&self.identity),
        };
        // Power asks once more to learn whether the pricer still answers.
        if let Origin::Process(process) = &self.origin
            && let Some(fault) = process.hung().filter(|_| self.monitor.is_planting())
        {
            return Err(fault);
        }
        let known: Vec<_> = requests.iter().map(|request| cache.get(request)).collect();
        let new = std::iter::zip(requests, &known).filter(|(_, known)| known.is_none());
        let new: Vec<Request> = new.map(|(request, _)| request.clone()).collect();
        self.monitor.add_answers(requests.len() - new.len());
        let fresh = match self.ask(&new, false, &|request, answer| cache.add(request, answer)) {
            Err(fault) if new.len() < requests.len() => vec![Err(fault.to_refusal()); new.len()],
            fresh => fresh?,
        };
        let (mut fresh, mut answers) = (fresh.into_iter(), Vec::with_capacity(requests.len()));
        answers.extend(
            known
                .into_iter()
                .filter_map(|it| it.map(Ok).or_else(|| fresh.next())),
        );
        // The caller counts the answers, so any surplus must show.
        answers.extend(fresh);
        Ok(answers)
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        match self.monitor.is_interrupted() {
            true => Err(Fault::interrupted()),
            false => self.ask(requests, true, &|_, _| ()),
        }
    }

    fn finish(&self) -> Result<(), Fault> {
        let finished = self.origin.pricer().finish();
        if self.monitor.is_interrupted() {
            return Err(Fault::interrupted());
        }
        // Else the next run would have every answer, and would never meet the fault.
        let is_discredited = match &self.origin {
            Origin::Process(process) => process.has_broken_the_protocol(),
            _ => finished.is_err(),
        };
        if let Some(cache) = &self.monitor.cache
            && is_discredited
            && !self.monitor.is_planting()
        {
            cache.of(&self.identity).withdraw();
        }
        finished
    }
}
