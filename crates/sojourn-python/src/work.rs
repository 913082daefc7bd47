//! Work beside the interpreter: without the GIL, open to Ctrl-C, and safe after a fork.
//!
//! Python handles a signal only on its main thread, so that thread waits while a pool works. The
//! pools are ours, since Rayon's global one cannot be replaced in a forked child, which has none of
//! its threads. Calls that overlap get a pool each, so that a short one never waits for a long one.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, process};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sojourn::Monitor;

use crate::messages;

/// How long Ctrl-C may go unnoticed.
const TICK: Duration = Duration::from_millis(50);
/// What the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;

struct Idle {
    /// The process that has their threads.
    process: u32,
    pools: Vec<ThreadPool>,
}

/// Pools are kept, since FLINT's caches outlive their threads. The lock is held only with the GIL,
/// so that no fork finds it taken.
fn idle(_: Python) -> MutexGuard<'static, Idle> {
    static IDLE: Mutex<Idle> = Mutex::new(Idle { process: 0, pools: Vec::new() });
    let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    if idle.process != process::id() {
        // Dropping them would try to wake threads that only the parent has.
        mem::forget(mem::replace(&mut *idle, Idle { process: process::id(), pools: Vec::new() }));
    }
    idle
}

fn take_pool(py: Python) -> PyResult<ThreadPool> {
    let new = || ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = idle(py).pools.pop().map_or_else(new, Ok);
    pool.map_err(|error| PyOSError::new_err(format!("cannot start a thread: {error}")))
}

/// What `receiver` is sent, or the exception of a signal's handler.
fn wait<T: Send>(py: Python, mut receiver: Receiver<T>) -> PyResult<T> {
    loop {
        // Only an exclusive borrow of a receiver may leave the GIL behind.
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(TICK)) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => return Err(messages::bug(py, None)),
        }
    }
}

/// Does `work` on other threads. If a signal's handler raises, this returns at once, and the work
/// stops by itself at its next checkpoint.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> sojourn::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (pool, monitor) = (take_pool(py)?, Monitor::new());
    let (sender, receiver) = mpsc::channel();
    let watched = monitor.clone();
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| watched.run(work)))));
    let outcome = wait(py, receiver).inspect_err(|_| monitor.cancel())?;
    idle(py).pools.push(pool);
    outcome
        .map_err(|panic| messages::bug(py, Some(&*panic)))?
        .map_err(|error| messages::exception(py, &error))
}
