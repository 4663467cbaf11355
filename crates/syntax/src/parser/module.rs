//! Modules, their sections, signatures and overlays.

use chumsky::prelude::*;

use super::combinators::*;
use super::definition::{starts_type_declaration, top_level_definition, type_declaration, whole_item};
use super::fault::Problem;
use super::grammar::Grammar;
use super::item::Item;
use super::lookahead::Place;
use super::recovery::{recover_at_next_item, with_margin};
use crate::lexer::Kind;
use crate::tree::{ConstructorDeclaration, ConstructorName, Import, Module, Overlay};

const NOTHING: Item = Item::Group(Vec::new());

pub fn module<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Module> {
    let named = preceded(Kind::Module, &token_as(Kind::Path, Problem::Expected("the name of the module")));
    let header = Cases::new()
        .on(Kind::Module, named.map(|path| Some(path.name())))
        .on(Kind::Specification, next_token().map(|_| None))
        .otherwise(report(Problem::Header).map(|()| None).boxed());
    let stray = misplaced(Kind::Strategies, section(top_level_definition(grammar)));
    doc()
        .then(recover_at_next_item(header, |_| None))
        .then(when(|place| place.starts_section(), doc()))
        .then(sections(grammar, stray))
        .map(|(((doc, name), doc_after), module)| Module { doc: doc.or(doc_after.flatten()), name, ..module })
        .boxed()
}

/// What follows the header of a module. Definitions need no `strategies` before them.
pub fn definitions<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Module> {
    sections(grammar, section(top_level_definition(grammar)))
}

/// `stray` reads what is in no section.
fn sections<'a>(grammar: &Grammar<'a>, stray: Syntax<'a, Item>) -> Syntax<'a, Module> {
    let definitions = next_token().ignore_then(section(top_level_definition(grammar))).boxed();
    let signature = signature(grammar);
    let section = Cases::new()
        .when(|place| !place.starts_section() && !place.is(Kind::Imports), stray)
        .on(Kind::Imports, imports())
        .on(Kind::Strategies, definitions.clone())
        .on(Kind::Rules, definitions)
        .on(Kind::Overlays, preceded(Kind::Overlays, &section(overlay(grammar))))
        .on(Kind::Signature, preceded(Kind::Signature, &signature))
        .otherwise(misplaced(Kind::Signature, signature));
    repeat_while(|place| !place.is(Kind::EndOfFile), section)
        .map_with(|items, matched| {
            let state = &mut matched.state().0;
            let mut module = Module {
                dialect: state.tokens.dialect,
                skipped_names: std::mem::take(&mut state.skipped_names),
                span: stratego_base::Span::new(state.tokens.file, state.tokens.range.clone()),
                ..Module::default()
            };
            add(&mut module, Item::Group(items));
            module
        })
        .boxed()
}

fn add(module: &mut Module, item: Item) {
    match item {
        Item::Import(import) => module.imports.push(import),
        Item::Sort(sort) => module.sorts.push(sort),
        Item::Constructor(constructor) => module.constructors.push(constructor),
        Item::Overlay(overlay) => module.overlays.push(overlay),
        Item::OverlayType(declaration) => module.overlay_types.push(declaration),
        Item::Definition(definition) => module.definitions.push(definition),
        Item::DefinitionType(declaration) => module.definition_types.push(declaration),
        Item::Group(items) => items.into_iter().for_each(|item| add(module, item)),
    }
}

/// Items up to the next section keyword.
fn section<'a>(item: Syntax<'a, Item>) -> Syntax<'a, Item> {
    repeat_while(|place| !place.ends_section(), with_margin(recover_at_next_item(item, |_| NOTHING)))
        .map(Item::Group)
        .boxed()
}

/// Reports that `keyword` is missing. Goes on as if it were there, or else at the next definition or declaration.
fn misplaced<'a>(keyword: Kind, items: Syntax<'a, Item>) -> Syntax<'a, Item> {
    let problem = Problem::Section(keyword);
    let fitting =
        Cases::new().when(|place| place.starts_section() || place.has_head() || place.is_modifier(), report(problem));
    recover_at_next_item(fitting.or_fail(problem), |_| ()).ignore_then(items).boxed()
}

fn imports<'a>() -> Syntax<'a, Item> {
    let import =
        next_token().map(|place| Item::Import(Import { path: place.name(), wildcard: place.is(Kind::WildcardPath) }));
    let paths = repeat_while(|place| matches!(place.kind(), Kind::Path | Kind::WildcardPath), import.boxed());
    preceded(Kind::Imports, &paths).map(Item::Group).boxed()
}

/// What follows `signature`.
fn signature<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Item> {
    let external = when(|place| place.is_modifier() && place.is(Kind::External), next_token());
    let sort = external.ignore_then(grammar.types.sort.clone()).map(Item::Sort);
    let is_declaration: Guard = |place| place.has_head();
    let definitions = misplaced(Kind::Strategies, section(top_level_definition(grammar)));
    let is_definition: Guard = |place| place.is_name() && place.after_head().is(Kind::Equals);
    let constructors = section(Cases::new().when(is_definition, definitions).otherwise(constructor(grammar)));
    let sorts =
        Cases::new().when(is_declaration, misplaced(Kind::Constructors, constructors.clone())).otherwise(sort.boxed());
    let part = Cases::new()
        .on(Kind::Sorts, preceded(Kind::Sorts, &section(sorts)))
        .when(|place| place.starts_section(), next_token().ignore_then(constructors.clone()))
        .otherwise(misplaced(Kind::Constructors, constructors));
    let in_signature: Guard =
        |place| matches!(place.kind(), Kind::Sorts | Kind::Constructors | Kind::Operations) || !place.ends_section();
    repeat_while(in_signature, part).map(Item::Group).boxed()
}

fn constructor<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Item> {
    let is_external: Guard =
        |place| place.is(Kind::External) && (place.next().is_name() || place.next().is(Kind::String));
    let name = token_if(|place| place.is_name() || place.is(Kind::String), Problem::Name("the name of a constructor"))
        .map(|place: Place| ConstructorName { name: place.name(), quoted: place.is(Kind::String) });
    doc()
        .then(when(is_external, next_token()))
        .then(when(|place| !place.is(Kind::Colon), name.boxed()))
        .then_ignore(token_as(Kind::Colon, Problem::ConstructorType))
        .then(grammar.types.function.clone())
        .map_with(|(((doc, external), name), declared_type), matched| {
            let span = span_of(matched);
            Item::Constructor(ConstructorDeclaration { doc, external: external.is_some(), name, declared_type, span })
        })
        .then_ignore(end_of_constructor())
        .boxed()
}

fn end_of_constructor<'a>() -> Syntax<'a, ()> {
    let can_follow: Guard = |place| {
        place.ends_section()
            || place.token().starts_line
            || place.is(Kind::External)
            || place.is(Kind::Colon)
            || place.next().is(Kind::Colon)
    };
    Cases::new().when(can_follow, empty()).or_fail(Problem::EndOfConstructor)
}

fn overlay<'a>(grammar: &Grammar<'a>) -> Syntax<'a, Item> {
    let parameters = list_in(Kind::ParenOpen, commas(&variable("a parameter")));
    let overlay = doc()
        .then(name("an overlay"))
        .then(when(|place| place.is(Kind::ParenOpen), parameters))
        .then(preceded(Kind::Equals, &grammar.term))
        .map_with(|(((doc, name), parameters), body), matched| {
            let parameters = parameters.unwrap_or_default();
            Item::Overlay(Overlay { doc, name, parameters, body, span: span_of(matched) })
        });
    let declaration = type_declaration(grammar).map(|mut declaration| {
        declaration.terms.splice(0..0, std::mem::take(&mut declaration.strategies));
        Item::OverlayType(declaration)
    });
    Cases::new()
        .when(starts_type_declaration, declaration)
        .otherwise(whole_item(overlay.boxed(), |_| Problem::Expected("the next overlay")))
}
