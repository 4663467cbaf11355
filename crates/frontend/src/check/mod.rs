//! The checks that resolution leaves: of declarations, and of the variables and patterns in each definition.

mod bodies;
mod checker;
mod declarations;
mod flow;
mod higher_order;
mod iteration;
mod noise;
mod sorts;
mod stratego2;
mod variables;

use stratego_base::Diagnostic;

use crate::resolve::View;
use crate::resolve::tree::Program;
use checker::Checker;
use sorts::SortFacts;

/// Adds to what resolution has reported, and marks the definitions in which it finds errors. `views` has one for each
/// source module.
pub(crate) fn check(views: &[View], program: &mut Program, keep_bindings: bool, diagnostics: &mut Vec<Diagnostic>) {
    let Some(first) = views.first() else { return };
    let mut checker = Checker::new(first, program, SortFacts::of(first.names.modules), keep_bindings);
    let mut have_errors = Vec::new();
    for (view, module) in views.iter().zip(&program.modules) {
        checker.view = view;
        have_errors.extend(module.definitions.iter().map(|definition| checker.definition(definition)));
    }
    diagnostics.append(&mut checker.diagnostics);
    checker.parameters.report(first.names, diagnostics);
    let definitions = program.modules.iter_mut().flat_map(|module| &mut module.definitions);
    definitions.zip(have_errors).for_each(|(definition, has_errors)| definition.problems.has_errors = has_errors);

    noise::drop_warnings_beside_errors(program, diagnostics);
    noise::hide_repeats(program, diagnostics);
    noise::summarise_bare_constructors(&first.names.modules.sources, diagnostics);
    views.iter().for_each(|view| declarations::check(view, diagnostics));
}
