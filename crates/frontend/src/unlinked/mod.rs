//! Core code before linking, as lowering gives it and as libraries hold it.

mod code;
mod combinators;
mod shape;

pub(crate) use code::{Code, Expansion, Reference, Site};
pub(crate) use combinators::{
    Application, Steps, congruence, constructor, keeping_subject, parameterless, scoped, sequence, string, tuple,
};
pub(crate) use shape::{ANNOTATED_KEY, Shape, annotated_key};
