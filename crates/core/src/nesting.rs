//! Safe recursion over core trees, which can be deep and can come from a file.

use std::cell::Cell;

/// How deeply strategies, patterns and builds may nest in a stored library.
pub const MAX_STORED_NESTING: u32 = 60_000;

/// Runs one step of a recursion with enough stack left to drop a tree of the greatest depth.
pub fn with_deep_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(24 << 20, 64 << 20, step)
}

#[doc(hidden)]
pub fn decode_nested<T, E: serde::de::Error>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
    let depth = DEPTH.get();
    if depth == MAX_STORED_NESTING {
        return Err(E::custom(format!("it nests more than {MAX_STORED_NESTING} levels deep")));
    }
    DEPTH.set(depth + 1);
    let decoded = with_deep_stack(decode);
    DEPTH.set(depth);
    decoded
}

/// Implements serde's traits for a recursive type that derives them with `#[serde(remote = "Self")]`, so that no
/// input can exhaust the stack.
#[macro_export]
macro_rules! nested_serde {
    ($tree:ty) => {
        impl serde::Serialize for $tree {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::with_deep_stack(|| <$tree>::serialize(self, serializer))
            }
        }

        impl<'de> serde::Deserialize<'de> for $tree {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<$tree, D::Error> {
                $crate::decode_nested(|| <$tree>::deserialize(deserializer))
            }
        }
    };
}
