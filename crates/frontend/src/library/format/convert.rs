//! Converting between the stored types and the compiler's own.
//!
//! While a stored type has the same fields as the compiler's, a macro declares it together with its conversion. A
//! change to the compiler's type then no longer compiles, and that conversion is written out by hand.

use std::cell::Cell;
use std::sync::Arc;

use serde_bytes::ByteBuf;
use stratego_core::{Name, with_deep_stack};
use stratego_term::FlatTerm;

/// How deeply strategies, patterns and builds may nest in a stored library.
const MAX_NESTING: u32 = 60_000;

/// The stored form of `T`.
pub(super) trait Stored<T> {
    fn store(value: &T) -> Self;
    fn load(self) -> T;
}

macro_rules! stored_as_itself {
    ($($plain:ty),*) => {$(
        impl Stored<$plain> for $plain {
            fn store(value: &$plain) -> $plain {
                value.clone()
            }

            fn load(self) -> $plain {
                self
            }
        }
    )*};
}

// A flat term has a fixed stored form of its own, which programs use too.
stored_as_itself!(bool, u32, u64, i64, Name, Arc<FlatTerm>);

impl<T, S: Stored<T>> Stored<Vec<T>> for Vec<S> {
    fn store(values: &Vec<T>) -> Self {
        values.iter().map(S::store).collect()
    }

    fn load(self) -> Vec<T> {
        self.into_iter().map(S::load).collect()
    }
}

impl<T, S: Stored<T>> Stored<Option<T>> for Option<S> {
    fn store(value: &Option<T>) -> Self {
        value.as_ref().map(S::store)
    }

    fn load(self) -> Option<T> {
        self.map(S::load)
    }
}

impl<A, B, S: Stored<A>, R: Stored<B>> Stored<(A, B)> for (S, R) {
    fn store((first, second): &(A, B)) -> Self {
        (S::store(first), R::store(second))
    }

    fn load(self) -> (A, B) {
        (self.0.load(), self.1.load())
    }
}

impl<T, S: Stored<T>> Stored<Box<T>> for Box<S> {
    fn store(value: &Box<T>) -> Self {
        Box::new(S::store(value))
    }

    fn load(self) -> Box<T> {
        Box::new((*self).load())
    }
}

impl Stored<Vec<u8>> for ByteBuf {
    fn store(bytes: &Vec<u8>) -> ByteBuf {
        ByteBuf::from(bytes.as_slice())
    }

    fn load(self) -> Vec<u8> {
        self.into_vec()
    }
}

/// Declares the stored form of a struct. The fields after `without` are not stored, and load as their defaults.
macro_rules! stored_struct {
    ($stored:ident for $own:ty { $($field:ident: $kind:ty),* $(,)? } $(without $($dropped:ident),*)?) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub(super) struct $stored { $($field: $kind),* }

        impl Stored<$own> for $stored {
            fn store(value: &$own) -> $stored {
                $stored { $($field: Stored::store(&value.$field)),* }
            }

            fn load(self) -> $own {
                type Own = $own;
                Own { $($field: self.$field.load(),)* $($($dropped: Default::default(),)*)? }
            }
        }
    };
}

/// Declares the stored form of an enum. A recursive one is marked `nested`, so that no input can exhaust the stack.
/// `then` names a function that brings what an earlier release stored up to date.
macro_rules! stored_enum {
    (nested $stored:ident for $own:ty $(, then $migrate:path)? { $($variants:tt)* }) => {
        stored_enum!(#[serde(remote = "Self")] $stored for $own $(, then $migrate)? { $($variants)* });

        impl serde::Serialize for $stored {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                stratego_core::with_deep_stack(|| <$stored>::serialize(self, serializer))
            }
        }

        impl<'de> serde::Deserialize<'de> for $stored {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<$stored, D::Error> {
                super::convert::decode_nested(|| <$stored>::deserialize(deserializer))
            }
        }
    };
    ($(#[$attribute:meta])? $stored:ident for $own:ty $(, then $migrate:path)? {
        $($variant:ident $(($($item:ident: $item_kind:ty),*))? $({$($field:ident: $field_kind:ty),*})?),* $(,)?
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$attribute])?
        pub(super) enum $stored { $($variant $(($($item_kind),*))? $({$($field: $field_kind),*})?),* }

        impl Stored<$own> for $stored {
            fn store(value: &$own) -> $stored {
                type Own = $own;
                stratego_core::with_deep_stack(|| match value {
                    $(Own::$variant $(($($item),*))? $({$($field),*})? => {
                        $stored::$variant $(($(Stored::store($item)),*))? $({$($field: Stored::store($field)),*})?
                    })*
                })
            }

            fn load(self) -> $own {
                type Own = $own;
                let load = || match self {
                    $($stored::$variant $(($($item),*))? $({$($field),*})? => {
                        Own::$variant $(($($item.load()),*))? $({$($field: $field.load()),*})?
                    })*
                };
                $(let load = || $migrate(load());)?
                stratego_core::with_deep_stack(load)
            }
        }
    };
}

pub(super) use {stored_enum, stored_struct};

pub(super) fn decode_nested<T, E: serde::de::Error>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    decode_within(MAX_NESTING, decode)
}

pub(super) fn decode_within<T, E: serde::de::Error>(limit: u32, decode: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });
    let depth = DEPTH.get();
    if depth >= limit {
        return Err(E::custom(format!("it nests more than {limit} levels deep")));
    }
    DEPTH.set(depth + 1);
    let decoded = with_deep_stack(decode);
    DEPTH.set(depth);
    decoded
}
