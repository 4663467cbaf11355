//! Rewriting one clause's own ids and positions into the program's.

use stratego_base::Diagnostic;
use stratego_core::{Build, Callee, Clause, FileId, Name, Position, Strategy, with_deep_stack};

use super::linker::Linker;
use crate::codes;
use crate::defines::Defines;
use crate::interface::{Member, Unit};
use crate::types::signature_term;

/// How far to look for the arity that a primitive does have.
const MAX_PRIMITIVE_ARITY: usize = 16;

impl Linker<'_> {
    pub fn relocate_clause(&mut self, owner: Member, clause: &mut Clause) {
        if self.is_essential {
            self.essential.insert(owner);
        }
        clause.at.file = self.file(owner.module);
        self.relocate(owner, clause.at.file, &mut clause.body);
    }

    fn relocate(&mut self, owner: Member, file: FileId, strategy: &mut Strategy) {
        if let Some(at) = position(strategy) {
            at.file = file;
        }
        match strategy {
            Strategy::Call { callee: Callee::Definition(id), at, .. } => *id = self.resolve(owner, *id, *at),
            Strategy::Primitive { name, at, .. }
                if owner.module.unit == Unit::Standard && &**name == "program-signature" =>
            {
                let signature = self.signature.get_or_insert_with(|| signature_term(self.names));
                *strategy = Strategy::Build(Build::Data(signature.clone()), *at);
            }
            Strategy::CallByName { .. } => self.calls_by_name = true,
            Strategy::Primitive { name, terms, at }
                if terms.is_empty()
                    && let Some(constant) = self.environment.defines.strategy(name, *at) =>
            {
                *strategy = constant
            }
            Strategy::Primitive { name, at, .. }
                if owner.module.unit == Unit::Standard && Defines::is_optional(name) =>
            {
                *strategy = Strategy::Fail(*at)
            }
            Strategy::Primitive { name, terms, at } if !self.has_primitive(name, terms.len()) => {
                *strategy = self.unknown_primitive(name.clone(), terms.len(), owner, *at);
            }
            Strategy::Let(locals, _) => {
                locals.iter_mut().flat_map(|it| &mut it.clauses).for_each(|it| it.at.file = file)
            }
            _ => {}
        }
        with_deep_stack(|| each_child(strategy, &mut |child| self.relocate(owner, file, child)));
    }

    fn has_primitive(&self, name: &str, arity: usize) -> bool {
        self.environment.primitive_exists.is_none_or(|exists| exists(name, arity))
    }

    fn unknown_primitive(&mut self, name: Name, arity: usize, owner: Member, at: Position) -> Strategy {
        let (title, help) = match (0..=MAX_PRIMITIVE_ARITY).find(|&other| self.has_primitive(&name, other)) {
            Some(other) => (
                format!("the primitive `{name}` does not take this many arguments"),
                format!("give it {other}, not {arity}"),
            ),
            None if arity == 0 => (
                format!("there is no primitive named `{name}`"),
                format!("if it is a constant that the build supplies, give it with `-D {name}=TERM`"),
            ),
            None => (
                format!("there is no primitive named `{name}`"),
                "call a library strategy instead, or register the primitive through the embedding API".into(),
            ),
        };
        let mut error = Diagnostic::error(&codes::UNKNOWN_PRIMITIVE, &title).help(help);
        if let Some(span) = self.word_at(owner.module, at) {
            error = error.label(span, "called here");
        }
        self.report_missing(error, title)
    }
}

fn position(strategy: &mut Strategy) -> Option<&mut Position> {
    use Strategy::*;
    match strategy {
        Id | Seq(_) | Choice(..) | Scope(..) | Where(_) | Let(..) => None,
        Fail(at) | Match(_, at) | Build(_, at) | With { at, .. } | Traverse(_, _, at) | Path(_, _, at) => Some(at),
        Congruence(_, _, at) | ListCongruence(_, _, at) | Call { at, .. } | CallByName { at, .. } => Some(at),
        Primitive { at, .. } | Intrinsic { at, .. } | Rule { at, .. } => Some(at),
    }
}

fn each_child(strategy: &mut Strategy, visit: &mut dyn FnMut(&mut Strategy)) {
    use Strategy::*;
    match strategy {
        Id | Fail(_) | Match(..) | Build(..) | Primitive { .. } | Rule { .. } => {}
        Scope(_, body) | Where(body) | With { body, .. } | Traverse(_, body, _) | Path(_, body, _) => visit(body),
        Seq(children) | Congruence(_, children, _) => children.iter_mut().for_each(visit),
        Call { strategies, .. } | CallByName { strategies, .. } | Intrinsic { strategies, .. } => {
            strategies.iter_mut().for_each(visit);
        }
        ListCongruence(elements, tail, _) => elements.iter_mut().chain(tail.as_deref_mut()).for_each(visit),
        Choice(branches, otherwise) => {
            branches.iter_mut().flat_map(|it| [&mut it.guard, &mut it.then]).chain([&mut **otherwise]).for_each(visit);
        }
        Let(locals, body) => {
            let bodies = locals.iter_mut().flat_map(|local| &mut local.clauses).map(|clause| &mut clause.body);
            bodies.chain([&mut **body]).for_each(visit);
        }
    }
}
