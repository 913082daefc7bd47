//! Room for deep recursion.

/// Runs one step of a recursion whose depth the input decides, on a larger stack if need be.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}
