//! Symbolic terms. A value is a register, a constant, or a virtual node: one that is not built until something needs it.
//!
//! `!(x, 1)` gives a virtual tuple. A match on it just looks at its parts. A call or a return materialises it, by a
//! `build` at that point, which the rest of the path then reuses.

use std::rc::Rc;

use stratego_bytecode::{ConstructorId, Instruction, Register, Shown, Source, Subject, Target};
use stratego_core::Constructor;
use stratego_term::{FlatNode, NodeId};

use super::Lowering;
use crate::analysis::Test;
use crate::tables::{CONS, NIL};

/// Each use of a virtual node may build it, so wide ones are built at once.
const WIDEST_VIRTUAL: usize = 8;

/// Numbered in the order of making.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value(u32);

#[derive(Default)]
pub(super) struct Values(Vec<ValueInfo>);

/// What holds of a value wherever it is in scope.
#[derive(Clone)]
pub(super) struct ValueInfo {
    pub(super) place: Place,
    /// For a term that this function makes, which therefore has no annotations.
    pub(super) built_as: Option<Shape>,
    pub(super) is_list: bool,
    pub(super) normality: Normality,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Register(Register),
    Constant(NodeId),
    /// Its children are not virtual themselves, so building it takes one instruction.
    Virtual,
}

#[derive(Clone)]
pub(super) struct Shape {
    pub(super) test: Test,
    pub(super) children: Rc<[Value]>,
}

/// With respect to the `innermost` that the function is part of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Normality {
    Unknown,
    ChildrenNormal,
    Normal,
}

impl Value {
    /// Older than any guard.
    pub(super) const OLDEST: Value = Value(0);
}

impl Values {
    pub(super) fn add(&mut self, place: Place) -> Value {
        self.0.push(ValueInfo { place, built_as: None, is_list: false, normality: Normality::Unknown });
        Value(self.0.len() as u32 - 1)
    }

    /// The value that will be made next.
    pub(super) fn next_value(&self) -> Value {
        Value(self.0.len() as u32)
    }
}

impl std::ops::Index<Value> for Values {
    type Output = ValueInfo;

    fn index(&self, value: Value) -> &ValueInfo {
        &self.0[value.0 as usize]
    }
}

impl std::ops::IndexMut<Value> for Values {
    fn index_mut(&mut self, value: Value) -> &mut ValueInfo {
        &mut self.0[value.0 as usize]
    }
}

impl Lowering<'_, '_> {
    pub(super) fn new_register(&mut self) -> (Value, Target) {
        let register = self.code.register();
        (self.values.add(Place::Register(register)), Target(register))
    }

    pub(super) fn constant(&mut self, node: NodeId) -> Value {
        let constants = &self.compiler.tables.constants;
        let plain = if let FlatNode::Annotated(plain, _) = constants.node(node) { *plain } else { node };
        let is_list = matches!(constants.node(plain), FlatNode::Nil | FlatNode::Cons(..));
        let value = self.values.add(Place::Constant(node));
        self.values[value].is_list = is_list;
        value
    }

    pub(super) fn int(&mut self, value: i64) -> Value {
        let node = self.compiler.tables.constants.add(FlatNode::Int(value));
        self.constant(node)
    }

    pub(super) fn as_constant(&self, value: Value) -> Option<NodeId> {
        if let Place::Constant(node) = self.values[value].place { Some(node) } else { None }
    }

    /// For a list cell, the second child must be known to be a list.
    pub(super) fn construct(&mut self, constructor: ConstructorId, mut children: Vec<Value>) -> Value {
        if let Some(nodes) = children.iter().map(|&child| self.as_constant(child)).collect() {
            let node = self.compiler.tables.ground_term(constructor, nodes);
            return self.constant(node);
        }
        children.iter_mut().for_each(|child| *child = self.materialised(*child));
        let is_wide = children.len() > WIDEST_VIRTUAL;
        let value = self.values.add(Place::Virtual);
        self.values[value].built_as = Some(Shape { test: Test::Constructor(constructor), children: children.into() });
        self.values[value].is_list = constructor == CONS;
        if is_wide { self.materialised(value) } else { value }
    }

    /// What is known here of the value's outermost node.
    pub(super) fn shape(&mut self, value: Value) -> Option<Shape> {
        self.built_shape(value).or_else(|| self.facts.shape(value).cloned())
    }

    pub(super) fn built_shape(&mut self, value: Value) -> Option<Shape> {
        if let (Some(node), None) = (self.as_constant(value), &self.values[value].built_as) {
            let tables = &mut self.compiler.tables;
            let (test, children) = match tables.constants.node(node).clone() {
                FlatNode::Int(_) | FlatNode::Real(_) | FlatNode::String(_) => (Test::Literal(node), vec![]),
                FlatNode::Nil => (Test::Constructor(NIL), vec![]),
                FlatNode::Cons(head, tail) => (Test::Constructor(CONS), vec![head, tail]),
                FlatNode::Appl { name, quoted, children } => {
                    (Test::Constructor(tables.constructor(&Constructor { name, quoted }, children.len())), children)
                }
                FlatNode::Annotated(..) => return None,
            };
            let children = children.into_iter().map(|child| self.constant(child)).collect();
            self.values[value].built_as = Some(Shape { test, children });
        }
        self.values[value].built_as.clone()
    }

    pub(super) fn is_virtual(&self, value: Value) -> bool {
        matches!(self.values[value].place, Place::Virtual) && self.facts.materialised_in(value).is_none()
    }

    /// A register that holds the value, after whatever it takes to get it there.
    pub(super) fn source(&mut self, value: Value) -> Source {
        if let Some(register) = self.register_of(value) {
            return Source(register);
        }
        let register = self.code.register();
        self.store(Target(register), value);
        // A constant is loaded for each use: that is as cheap as a move, and keeps frames small.
        if self.is_virtual(value) {
            self.facts.set_materialised(value, register);
        }
        Source(register)
    }

    pub(super) fn store(&mut self, to: Target, value: Value) {
        let info = self.values[value].clone();
        let instruction = match (self.register_of(value), info.place, info.built_as) {
            (Some(register), ..) => Instruction::Move { to, from: Source(register) },
            (_, Place::Constant(constant), _) => Instruction::Load { to, constant },
            (_, _, Some(Shape { test: Test::Constructor(constructor), children })) => {
                Instruction::Build { to, constructor, children: self.sources(&children) }
            }
            _ => unreachable!("a virtual value has a constructor"),
        };
        self.emit(instruction);
    }

    /// The same term, built. Dead code removal takes the building out again if nothing needs it.
    pub(super) fn materialised(&mut self, value: Value) -> Value {
        let Place::Virtual = self.values[value].place else { return value };
        let place = Place::Register(self.source(value).0);
        let materialised = self.values.add(place);
        self.values[materialised] = ValueInfo { place, ..self.values[value].clone() };
        materialised
    }

    /// How a report can find the value, without making the program build it.
    pub(super) fn shown(&self, value: Value) -> Subject {
        let show = |value: Value| match (self.register_of(value), self.as_constant(value)) {
            (Some(register), _) => Shown::Register(register),
            (_, node) => node.map_or(Shown::Unknown, Shown::Constant),
        };
        match (self.values[value].place, &self.values[value].built_as) {
            (Place::Virtual, Some(Shape { test: Test::Constructor(constructor), children })) => {
                Subject::Parts(*constructor, children.iter().copied().map(show).collect())
            }
            _ => Subject::Whole(show(value)),
        }
    }

    fn register_of(&self, value: Value) -> Option<Register> {
        match self.values[value].place {
            Place::Register(register) => Some(register),
            Place::Constant(_) => None,
            Place::Virtual => self.facts.materialised_in(value),
        }
    }
}
