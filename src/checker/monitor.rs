//! What the pricers of one run share: its progress, its interruption and its cache.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::pricer::CacheFile;

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The work done, of `total`.
    pub done: usize,
    /// An estimate of the work in this stage: checking, or then measuring power.
    pub total: usize,
    /// How many answers the pricers have given in this stage.
    pub answers: usize,
}

pub(super) struct Monitor<'a> {
    pub(super) cache: Option<CacheFile>,
    pub(super) interrupt: &'a AtomicBool,
    listener: Option<&'a (dyn Fn(Progress) + Sync)>,
    progress: Mutex<Progress>,
    /// Whether the inputs are mistaken on purpose, as by power and diagnosis.
    is_planting: AtomicBool,
}

impl<'a> Monitor<'a> {
    pub(super) fn new(
        cache: Option<CacheFile>,
        interrupt: &'a AtomicBool,
        listener: Option<&'a (dyn Fn(Progress) + Sync)>,
    ) -> Self {
        Self {
            cache,
            interrupt,
            listener,
            progress: Mutex::default(),
            is_planting: AtomicBool::new(false),
        }
    }

    /// Starts the stage in which mistakes are planted. Its work is not counted in answers.
    pub(super) fn start_planting(&self) {
        self.is_planting.store(true, Ordering::Relaxed);
        self.update(|progress| *progress = Progress::default());
    }

    pub(super) fn is_planting(&self) -> bool {
        self.is_planting.load(Ordering::Relaxed)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Notes the work that the engine has finished.
    pub(super) fn advance(&self, done: usize, total: usize) {
        self.update(|progress| (progress.done, progress.total) = (done.max(progress.done), total));
    }

    pub(super) fn add_answers(&self, count: usize) {
        self.update(|progress| {
            progress.answers += count;
            if !self.is_planting() {
                progress.done = progress
                    .answers
                    .clamp(progress.done.min(progress.total), progress.total);
            }
        });
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        if let Some(listener) = self.listener {
            let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
            change(&mut progress);
            listener(*progress);
        }
    }
}
