//! Safe recursion over core trees, which can be deep.

/// Runs one step of a recursion with enough stack left to drop a tree of the greatest depth.
pub fn with_deep_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(24 << 20, 64 << 20, step)
}
