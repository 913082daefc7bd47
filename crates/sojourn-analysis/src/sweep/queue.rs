//! The order in which threads take the points of a sweep.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Hands out each position once. From the front, so that the first rows finish first.
pub(super) struct Queue {
    /// Neighbouring times of a numerical inversion share a series, which two threads would each work
    /// out. So those come from both ends.
    is_two_ended: bool,
    /// The positions that are left, and the threads at work at each end.
    state: Mutex<(Range<usize>, [usize; 2])>,
}

impl Queue {
    pub fn new(count: usize, is_two_ended: bool) -> Self {
        Self { is_two_ended, state: Mutex::new((0..count, [0; 2])) }
    }

    /// Does `work` on the next position, if one is left.
    pub fn with_next<T>(&self, work: impl FnOnce(usize) -> T) -> Option<T> {
        let state = || self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let (position, end) = {
            let (left, busy) = &mut *state();
            let is_last = self.is_two_ended && busy[1] < busy[0];
            let position = if is_last { left.next_back() } else { left.next() }?;
            busy[usize::from(is_last)] += 1;
            (position, usize::from(is_last))
        };
        let outcome = work(position);
        state().1[end] -= 1;
        Some(outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_thread_takes_the_other_end() {
        for (is_two_ended, second) in [(true, 2), (false, 1)] {
            let queue = Queue::new(3, is_two_ended);
            let both = queue.with_next(|first| (first, queue.with_next(|it| it)));
            assert_eq!(both, Some((0, Some(second))));
            assert_eq!([(); 2].map(|()| queue.with_next(|it| it)), [Some(3 - second), None]);
        }
    }
}
