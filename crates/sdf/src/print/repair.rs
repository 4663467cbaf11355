//! Making sure of the text by parsing it.
//!
//! No analysis finds every ambiguity of a grammar, but the parser finds those of one text. Where the text is misread,
//! the subterms there get brackets; then each bracket that priorities did not ask for is tried without. All places
//! are worked on at once, so that a long text is parsed only a few times.

use std::sync::Arc;

use fxhash::{FxHashMap, FxHashSet};
use stratego_term::Heap;

use super::choose::{Chooser, Goal};
use super::compare::{Misreading, misreadings};
use super::conflicts::places_to_bracket;
use super::render::{Rendering, render};
use super::spacing::{Density, Spacing};
use super::style::Style;
use super::subject::{Place, Subject};
use super::template;
use super::tree::{Layout, Tree};
use crate::grammar::Symbol;
use crate::{ParseError, ParseOptions, Parser};

/// A text is parsed until this many bytes have been read, but may always be parsed `LEAST_ROUNDS` times.
const BYTES_TO_PARSE: usize = 400_000;
const LEAST_ROUNDS: usize = 16;

pub(super) struct Draft {
    pub(super) tree: Tree,
    pub(super) rendering: Rendering,
    pub(super) allows_final_newline: bool,
    /// The offset at which the parser stopped.
    pub(super) syntax_error: Option<usize>,
    pub(super) misreadings: Vec<Misreading>,
}

pub(super) struct Printer<'a> {
    pub(super) chooser: Chooser<'a>,
    spacing: Spacing<'a>,
    root: Goal,
    width: usize,
    has_templates: bool,
    density: Density,
    /// The brackets that priorities do not ask for.
    extra: FxHashSet<Place>,
    rounds_left: usize,
}

impl<'a> Printer<'a> {
    pub(super) fn new(chooser: Chooser<'a>, root: Goal, width: usize) -> Printer<'a> {
        let spacing = Spacing::new(chooser.grammar);
        let has_templates =
            chooser.grammar.production_ids().any(|id| chooser.grammar[id].attributes.template.is_some());
        Printer {
            has_templates,
            chooser,
            spacing,
            root,
            width,
            density: Density::Tight,
            extra: FxHashSet::default(),
            rounds_left: 0,
        }
    }

    /// `plain` is the tree without extra brackets.
    pub(super) fn unchecked(&mut self, plain: Tree) -> Draft {
        self.extra = places_to_bracket(self.chooser.grammar, &mut self.chooser.routes, &plain);
        if self.extra.is_empty() { self.write(plain) } else { self.draft() }
    }

    pub(super) fn checked(&mut self, parser: &mut Parser, plain: Tree) -> Draft {
        let (grammar, sort) = (self.chooser.grammar, self.chooser.routes.symbol(self.root.slot));
        let mut fragment_parser = None;
        let parser = match grammar.start_symbols().any(|(start, _)| start == sort) {
            true => parser,
            false => fragment_parser.insert(Parser::new(Arc::new(grammar.with_start_symbol(sort)))),
        };
        let draft = self.unchecked(plain);
        self.rounds_left = (BYTES_TO_PARSE / (draft.rendering.text.len() + 200)).max(LEAST_ROUNDS);
        let mut best = self.read(parser, draft);
        if best.syntax_error.is_some() {
            best = self.try_loose(parser, best);
        }
        if best.syntax_error.is_some() {
            return best;
        }
        let predicted = Vec::from_iter(self.extra.iter().map(|&place| vec![place]));
        let (bracketed, mut added) = self.add_brackets(parser, best);
        best = if bracketed.misreadings.is_empty() { bracketed } else { self.try_loose(parser, bracketed) };
        // Predicted brackets are nearly always needed, so a long text keeps them.
        if self.extra.len() <= self.rounds_left {
            added.extend(predicted);
            added.sort_unstable();
            let singly = added.concat().into_iter().map(|place| vec![place]);
            return singly.fold(best, |best, batch| self.remove_brackets(parser, best, batch));
        }
        let batch = |index: usize| added.iter().filter_map(|places| places.get(index).copied()).collect();
        (0..added.iter().map(Vec::len).max().unwrap_or(0))
            .fold(best, |best, index| self.remove_brackets(parser, best, batch(index)))
    }

    /// Brackets all that can be at each misreading, or failing that one thing at a time. Gives what helped, by place.
    fn add_brackets(&mut self, parser: &mut Parser, mut best: Draft) -> (Draft, Vec<Vec<Place>>) {
        let mut tries: FxHashMap<Place, usize> = FxHashMap::default();
        let mut helpful = Vec::new();
        while self.rounds_left > LEAST_ROUNDS / 2 && !best.misreadings.is_empty() {
            let open = best.tree.nodes.iter().filter(|node| node.can_bracket && node.tokens.len() > 1);
            let open: FxHashSet<Place> = open.map(|node| node.place).collect();
            let mut trials = Vec::new();
            for &Misreading { place, .. } in &best.misreadings {
                let (all, tried) = (candidates(self.chooser.subject, place, &open), tries.entry(place).or_default());
                let singly = all.len() > 1 && self.rounds_left > LEAST_ROUNDS;
                let chosen =
                    if *tried == 0 { all } else { Vec::from_iter(all.get(*tried - 1).copied().filter(|_| singly)) };
                *tried += 1;
                trials.extend((!chosen.is_empty()).then_some((place, chosen)));
            }
            if trials.is_empty() {
                break;
            }
            self.extra.extend(trials.iter().flat_map(|(_, places)| places));
            let next = self.attempt(parser);
            let (failed, worked): (Vec<_>, Vec<_>) =
                trials.into_iter().partition(|trial| self.is_misread(&next, trial.0));
            failed.iter().flat_map(|(_, places)| places).for_each(|place| _ = self.extra.remove(place));
            if !worked.is_empty() {
                best = if failed.is_empty() { next } else { self.attempt(parser) };
            }
            helpful.extend(worked.into_iter().map(|(_, places)| places));
        }
        (best, helpful)
    }

    /// Drops those of the brackets that the text can do without.
    fn remove_brackets(&mut self, parser: &mut Parser, best: Draft, mut batch: Vec<Place>) -> Draft {
        // Within a misreading it cannot be seen whether a bracket helps.
        batch.retain(|&place| !self.is_misread(&best, place));
        while !batch.is_empty() && self.rounds_left > 0 {
            batch.iter().for_each(|place| _ = self.extra.remove(place));
            let next = self.attempt(parser);
            let places = |draft: &Draft| Vec::from_iter(draft.misreadings.iter().map(|found| found.place));
            if next.syntax_error.is_none() && places(&next) == places(&best) {
                return next;
            }
            self.extra.extend(&batch);
            if batch.extract_if(.., |place| self.is_misread(&next, *place)).count() == 0 {
                break;
            }
        }
        best
    }

    /// Tries a blank in every gap that can have one.
    fn try_loose(&mut self, parser: &mut Parser, best: Draft) -> Draft {
        let before = std::mem::replace(&mut self.density, Density::Loose);
        let loose = self.attempt(parser);
        if loose.syntax_error.is_none()
            && (best.syntax_error.is_some() || loose.misreadings.len() < best.misreadings.len())
        {
            return loose;
        }
        self.density = before;
        best
    }

    fn is_misread(&self, draft: &Draft, place: Place) -> bool {
        let before = &draft.misreadings[..draft.misreadings.partition_point(|found| found.place <= place)];
        draft.syntax_error.is_some()
            || before.last().is_some_and(|found| self.chooser.subject.within(found.place).contains(&place))
    }

    fn attempt(&mut self, parser: &mut Parser) -> Draft {
        let draft = self.draft();
        self.read(parser, draft)
    }

    fn draft(&mut self) -> Draft {
        let tree = Tree::derive(&mut self.chooser, self.root, &self.extra);
        self.write(tree)
    }

    fn write(&mut self, mut tree: Tree) -> Draft {
        let grammar = self.chooser.grammar;
        if matches!(grammar[self.chooser.routes.symbol(self.root.slot)], Symbol::ContextFree(_)) {
            tree.final_layout = Layout::Allowed;
        }
        let rendering = if self.has_templates {
            template::render(grammar, &tree, &mut self.spacing, self.density, self.width)
        } else {
            let mut style = Style::of(grammar, &tree);
            self.spacing.enforce(&tree, &mut style.gaps, self.density);
            render(&tree, &style, self.spacing.blank, self.width)
        };
        let allows_final_newline = self.spacing.allows_final_newline(&tree);
        Draft { tree, rendering, allows_final_newline, syntax_error: None, misreadings: Vec::new() }
    }

    fn read(&mut self, parser: &mut Parser, draft: Draft) -> Draft {
        self.rounds_left = self.rounds_left.saturating_sub(1);
        let start = self.chooser.grammar.symbol_name(self.chooser.routes.symbol(self.root.slot));
        match parser.parse(&draft.rendering.text, &ParseOptions { start: Some(&start), ..ParseOptions::default() }) {
            Ok(parse) => {
                let (subject, mut heap) = (self.chooser.subject, Heap::new());
                let term = parse.to_term(&mut heap);
                if term == subject.term(self.root.piece.place) {
                    return draft;
                }
                Draft { misreadings: misreadings(subject, &Subject::new(&heap, term)), ..draft }
            }
            Err(ParseError::Syntax(error)) => Draft { syntax_error: Some(error.offset), ..draft },
            // A text that is too large to parse stays unchecked.
            Err(ParseError::TooLarge | ParseError::NoSuchStart { .. }) => draft,
        }
    }
}

/// The highest subterms of a place that can take a bracket, and then the place itself.
fn candidates(subject: &Subject, place: Place, open: &FxHashSet<Place>) -> Vec<Place> {
    let mut found = Vec::new();
    let mut next = place.next();
    while subject.within(place).contains(&next) {
        found.extend(open.get(&next));
        next = if open.contains(&next) { subject.within(next).end } else { next.next() };
    }
    found.extend(open.get(&place));
    found
}
