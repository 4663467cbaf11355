//! `innermost(s)`, fused with its rules as in Johann and Visser's "Fusing logic and control".
//!
//! It is two functions. *Normalise* does so to the children and then calls *reduce*, which tries the rules on a
//! term whose children are normal. The result of a rule is not traversed: its variables stand for normal subterms,
//! and each constructor in it becomes a call of a copy of *reduce* for that constructor, or a plain build if no rule
//! matches it. So `Add(S(x), y) -> S(Add(x, y))` runs as the function that one would write by hand.
//!
//! A term from anywhere else, such as a condition, is traversed. If `s` is a pure function, *normalise* marks its
//! results, so that no node is traversed twice.

use std::rc::Rc;

use stratego_bytecode::{ConstructorId, Goto, Instruction, Mark, Reason};
use stratego_core::{Callee, DefinitionId, Position, Strategy, StrategyVar};
use stratego_term::{NodeId, Term};

use super::call::Arguments;
use super::closure::{Body, Closure, StaticClosure};
use super::value::{Normality, Shape, Value};
use super::{Blame, Context, Continuation, Lowering, Tail};
use crate::analysis::{Roots, Test, strip_wrappers};
use crate::tables::{CONS, Map, NIL, Set};
use crate::{Level, with_stack};

/// Past this many nodes, the rest of a rule's result is built and traversed.
const MOST_FUSED_NODES: usize = 200;

#[derive(Default)]
pub(super) struct Normalisers<'p> {
    /// Each strategy here has the mark of its position, plus one.
    marked: Set<Closure<'p>>,
    roots: Map<Closure<'p>, Rc<Roots>>,
    /// The first closure seen for each choice between definitions.
    choices: Map<Vec<DefinitionId>, Closure<'p>>,
}

/// What a *reduce* function knows of itself.
#[derive(Clone)]
pub(super) struct Normaliser<'p> {
    reduce: StaticClosure<'p>,
    normalise: StaticClosure<'p>,
    roots: Rc<Roots>,
    blame: Blame,
    nodes_left: usize,
    /// For pure rules: the normal forms of the nodes of the result so far, so that a repeated one is reduced once.
    repeated: Option<Map<(ConstructorId, Vec<Child>), Value>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Child {
    Constant(NodeId),
    Other(Value),
}

impl<'p> Lowering<'_, 'p> {
    pub(super) fn innermost(
        &mut self,
        strategy: Closure<'p>,
        at: Position,
        context: &Context<'p>,
        blame: Blame,
        next: Continuation,
    ) -> Option<Value> {
        // Conditional rules repeat `innermost(A <+ B)` many times, and should all get the same functions.
        let strategy = match choice_of_definitions(&strategy) {
            Some(definitions) => self.compiler.normalisers.choices.entry(definitions).or_insert(strategy).clone(),
            None => strategy,
        };
        let weight = strategy.weight().saturating_add(1);
        let strategies = vec![(StrategyVar(0), strategy)];
        let normalise =
            StaticClosure { strategies, weight, ..StaticClosure::closed(Body::Normalise(at), context.owner) };
        self.call(&normalise, Arguments::only(blame.subject), None, blame, next)
    }

    pub(super) fn normalise_body(
        &mut self,
        normalise: &StaticClosure<'p>,
        at: Position,
        subject: Value,
        next: Continuation,
    ) -> Option<Value> {
        let blame = self.blame(Reason::Call, at, subject, &normalise.context(None), next);
        let (mark, is_normal) = (self.mark_for(&normalise.strategies[0].1), self.code.label());
        if let Some(mark) = mark {
            let subject = self.source(subject);
            self.emit(Instruction::JumpIfNormal { subject, mark, to: Goto(is_normal) });
        }
        let with_normal_children = self.each_child(false, blame, |this, child, next| {
            this.call(normalise, Arguments::only(child), None, Blame { fail: next.fail, ..blame }, next)
        });
        let reduce = StaticClosure { body: Body::Reduce(at), ..normalise.clone() };
        let next = if mark.is_some() { next.inner() } else { next };
        let result = self.call(&reduce, Arguments::only(with_normal_children), None, blame, next)?;
        if let Some(mark) = mark {
            let subject = self.source(result);
            self.emit(Instruction::MarkNormal { subject, mark });
        }
        self.emit_return(result, Tail::Return);
        self.code.place_if_targeted(is_normal).then_some(subject)
    }

    pub(super) fn reduce_body(&mut self, reduce: &StaticClosure<'p>, at: Position, subject: Value) -> Option<Value> {
        let strategy = &reduce.strategies[0].1;
        let blame =
            self.blame(Reason::Call, at, subject, &reduce.context(None), Continuation::failing_to(self.failure));
        if !self.compiler.normalisers.roots.contains_key(strategy) {
            let roots = self.compiler.roots(strategy);
            self.compiler.normalisers.roots.insert(strategy.clone(), roots);
        }
        let roots = self.compiler.normalisers.roots[strategy].clone();
        let normalise = StaticClosure { body: Body::Normalise(at), ..reduce.clone() };
        let repeated = self.compiler.is_pure_function(strategy).then(Map::default);
        self.normaliser = Some(Normaliser {
            reduce: reduce.clone(),
            normalise,
            roots,
            blame,
            nodes_left: MOST_FUSED_NODES,
            repeated,
        });
        self.values[subject].normality = Normality::ChildrenNormal;
        if let Some(shape) = self.shape(subject) {
            self.inherit_normality(subject, &shape);
        }

        let (no_rule, checkpoint) = (self.code.label(), self.facts.checkpoint());
        // With a choicepoint to pop, the rules have to come back before their result is normalised.
        let tail = Some(Tail::Normalise).filter(|_| !self.has_cells);
        let result = self.guarded(no_rule, |this, fail| match this.with_arities(strategy, 0, 0) {
            Some(rules) if this.compiler.may_optimise(Level::O2) && rules.has_source() => {
                this.inline_as_one_choice(&rules, subject, blame.site, Continuation { fail, tail })
            }
            _ => this.invoke(strategy, Arguments::only(subject), Blame { fail, ..blame }, Continuation { fail, tail }),
        });
        if let Some(result) = result {
            self.emit_return(result, Tail::Normalise);
        }
        self.facts.roll_back(checkpoint);
        self.code.place_if_targeted(no_rule).then_some(subject)
    }

    /// Gives the normal form, unless it has ended the function with a tail call.
    pub(super) fn normalise_and_return(&mut self, value: Value) -> Option<Value> {
        let mut normaliser = self.normaliser.clone().expect("only a reduce function normalises its results");
        self.normalise(value, &mut normaliser, Continuation { fail: self.failure, tail: Some(Tail::Return) })
    }

    /// The children of a list are its elements, so its tail is not known to be normal as a whole.
    pub(super) fn inherit_normality(&mut self, parent: Value, shape: &Shape) {
        if self.values[parent].normality >= Normality::ChildrenNormal {
            shape.children.iter().for_each(|&child| self.values[child].normality = Normality::Normal);
            if shape.test == Test::Constructor(CONS) {
                self.values[shape.children[1]].normality = Normality::ChildrenNormal;
            }
        }
    }

    fn normalise(&mut self, value: Value, normaliser: &mut Normaliser<'p>, next: Continuation) -> Option<Value> {
        let (blame, normality) = (normaliser.blame, self.values[value].normality);
        if normality == Normality::Normal {
            return Some(value);
        }
        let shape =
            self.built_shape(value).filter(|_| self.compiler.may_optimise(Level::O2) && normaliser.nodes_left > 0);
        let node = match shape {
            Some(Shape { test: Test::Constructor(CONS), .. }) => self.normalise_elements(value, normaliser),
            Some(Shape { test: Test::Constructor(constructor), children }) => {
                normaliser.nodes_left -= 1;
                let children = children.iter().map(|&child| {
                    let normal = with_stack(|| self.normalise(child, normaliser, next.inner()))?;
                    Some(self.origin_of_child(child, normal, blame))
                });
                let children: Vec<_> = children.collect::<Option<_>>()?;
                return self.reduce_node(constructor, children, value, normaliser, next);
            }
            Some(Shape { test: Test::Literal(_), .. }) => Some(value),
            None => Some(value).filter(|_| normality == Normality::ChildrenNormal),
        };
        // A node has normal children by now, and needs only its root reduced. Anything else is traversed.
        match node {
            Some(node) if self.shape(node).is_some_and(|shape| !normaliser.roots.admits(shape.test)) => Some(node),
            Some(node) => self.call(&normaliser.reduce, Arguments::only(node), None, blame, next),
            None => self.call(&normaliser.normalise, Arguments::only(value), None, blame, next),
        }
    }

    /// The children are normal; `original` is the node with the children that it was built with.
    fn reduce_node(
        &mut self,
        constructor: ConstructorId,
        children: Vec<Value>,
        original: Value,
        normaliser: &mut Normaliser<'p>,
        next: Continuation,
    ) -> Option<Value> {
        let identity = |&child: &Value| self.as_constant(child).map_or(Child::Other(child), Child::Constant);
        let node = (constructor, children.iter().map(identity).collect());
        if let Some(&earlier) = normaliser.repeated.as_ref().and_then(|repeated| repeated.get(&node)) {
            return Some(earlier);
        }
        let result = if normaliser.roots.admits(Test::Constructor(constructor)) {
            let parts = Some((constructor, children.into()));
            self.call(&normaliser.reduce, Arguments::only(original), parts, normaliser.blame, next)?
        } else {
            self.construct(constructor, children)
        };
        if let Some(repeated) = &mut normaliser.repeated {
            repeated.insert(node, result);
        }
        Some(result)
    }

    /// The list with its elements normalised. `None`, with no code emitted, if it has to be traversed.
    fn normalise_elements(&mut self, list: Value, normaliser: &mut Normaliser<'p>) -> Option<Value> {
        let (mut elements, mut rest) = (Vec::new(), list);
        loop {
            match self.built_shape(rest) {
                Some(Shape { test: Test::Constructor(NIL), .. }) => break,
                Some(Shape { children, .. }) if elements.len() < normaliser.nodes_left => {
                    elements.push(children[0]);
                    rest = children[1];
                }
                // The tail of a matched list. Any other tail may have annotations, which a traversal drops.
                None if self.values[rest].normality == Normality::ChildrenNormal && self.values[rest].is_list => break,
                _ => return None,
            }
        }
        normaliser.nodes_left -= elements.len();
        let next = Continuation::failing_to(self.failure);
        let elements = elements.into_iter().map(|element| {
            let normal = with_stack(|| self.normalise(element, normaliser, next))?;
            Some(self.origin_of_element(element, normal, normaliser.blame))
        });
        let elements: Vec<_> = elements.collect::<Option<_>>()?;
        Some(elements.into_iter().rfold(rest, |tail, head| self.construct(CONS, vec![head, tail])))
    }

    fn mark_for(&mut self, strategy: &Closure<'p>) -> Option<Mark> {
        let has_spare_mark = self.compiler.normalisers.marked.len() < Term::LAST_MARK.into();
        if has_spare_mark && self.compiler.is_pure_function(strategy) {
            self.compiler.normalisers.marked.insert(strategy.clone());
        }
        self.compiler.normalisers.marked.get_index_of(strategy).map(|index| Mark(index as u8 + 1))
    }
}

/// `[A, B]` for `A <+ B`, where these are top-level definitions.
fn choice_of_definitions(closure: &Closure) -> Option<Vec<DefinitionId>> {
    let Closure::Static(known) = closure else { return None };
    let Body::Argument(strategy) = known.body else { return None };
    let Strategy::Choice(branches, last) = strategy.0 else { return None };
    let guards = branches.iter().map(|branch| matches!(branch.then, Strategy::Id).then_some(&branch.guard));
    let definition = |alternative: Option<&Strategy>| match strip_wrappers(alternative?) {
        Strategy::Call { callee: Callee::Definition(id), strategies, terms, .. } => {
            (strategies.is_empty() && terms.is_empty()).then_some(*id)
        }
        _ => None,
    };
    guards.chain([Some(&**last)]).map(definition).collect()
}
