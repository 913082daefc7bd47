//! The division of runs into batches, which is the same on any number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use sojourn_source::Result;
use sojourn_source::progress::Watch;

use crate::Settings;
use crate::log::Log;
use crate::random::{Purpose, Stream, stream};

/// Enough for the spread of their means to be known within 5%, and for any number of threads.
const BATCHES: u64 = 200;

pub(crate) struct Batch {
    pub index: usize,
    pub runs: Range<u64>,
    seed: u64,
    max_events: u64,
}

impl Batch {
    pub fn divide(settings: &Settings) -> Vec<Self> {
        let count = BATCHES.min(settings.runs);
        let edge = |at: u64| at * (settings.runs / count) + at.min(settings.runs % count);
        let batch = |at| Self {
            index: at as usize,
            runs: edge(at)..edge(at + 1),
            seed: settings.seed,
            max_events: settings.max_events / count,
        };
        (0..count).map(batch).collect()
    }

    pub fn size(&self) -> u64 {
        self.runs.end - self.runs.start
    }

    pub fn stream(&self, run: u64, purpose: Purpose) -> Stream {
        stream(self.seed, run, purpose)
    }

    /// A log with this batch's share of the events. A hopeless task thus fails in its first
    /// batch, after a small part of the whole allowance.
    pub fn log(&self) -> Log {
        Log { events_left: self.max_events, tie: None }
    }
}

/// The results of `work` in order, or the error of the first batch that fails.
pub(crate) fn in_parallel<T: Send>(
    batches: &[Batch],
    work: impl Fn(&Batch) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (first_failure, watch) = (AtomicUsize::new(usize::MAX), Watch::current());
    let attempt = |batch: &Batch| {
        (batch.index < first_failure.load(Relaxed)).then(|| {
            watch.enter(|| work(batch)).inspect_err(|_| {
                first_failure.fetch_min(batch.index, Relaxed);
            })
        })
    };
    batches.par_iter().filter_map(attempt).collect::<Vec<_>>().into_iter().collect()
}
