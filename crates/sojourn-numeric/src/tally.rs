//! The two ways to count what a process earns.

/// How earnings are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tally {
    /// Their rate at the time.
    Rate,
    /// Their sum up to the time, with what falls on it.
    Total,
}
