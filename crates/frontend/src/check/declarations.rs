//! The checks of what a module declares, against the rest of the program.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span, suggest};
use stratego_syntax::Dialect;
use stratego_syntax::tree;

use super::stratego2;
use crate::codes;
use crate::interface::{DefinitionHeader, Member, Role, Signature};
use crate::load::SourceModule;
use crate::resolve::{Meaning, Target, View};

/// Spoofax's library declares these for programs to define.
const HOOKS: [&str; 3] = ["parenthesize", "resugar", "override-reconstruction"];

/// Programs were released with their own versions of these modules' strategies, and must still pass `--deny-warnings`.
const LATE_MODULES: [&str; 3] = ["term/origin", "util/report", "sglr/implode"];

pub(super) fn check(view: &View, diagnostics: &mut Vec<Diagnostic>) {
    let module = &view.names.modules.source[view.module.index];
    diagnostics.extend(misnamed_module(module));
    let definitions = || module.tree.definitions.iter().map(|it| it.name.span).zip(&module.interface.definitions);
    let mut externals: FxHashMap<&Signature, Span> = FxHashMap::default();
    for (span, header) in definitions().filter(|(_, header)| header.role == Role::External) {
        let first = *externals.entry(&header.signature).or_insert(span);
        diagnostics.extend((first != span).then(|| repeated_external(&header.signature, span, first)));
    }
    let mut seen = FxHashSet::default();
    for (span, header) in definitions().filter(|(_, it)| it.role != Role::External && seen.insert(&it.signature)) {
        diagnostics.extend(match (header.role, externals.get(&header.signature)) {
            (Role::Alternative, Some(&external)) => Some(redefined_external(&header.signature, span, external)),
            (Role::Alternative, None) => shadowing(view, header, span),
            _ => missing_original(view, header, span),
        });
    }
    if view.dialect == Dialect::Stratego2 {
        stratego2::check(view, module, diagnostics);
    }
}

fn misnamed_module(module: &SourceModule) -> Option<Diagnostic> {
    let tree::Name { text, span } = module.tree.name.as_ref().filter(|_| module.path.is_some())?;
    let (expected, extension) = module.name.rsplit_once('.')?;
    let last = |name: &str| name.rsplit('/').next().map(String::from);
    (last(text) != last(expected)).then(|| {
        Diagnostic::warning(
            &codes::MODULE_NAME,
            format!("the module `{text}` is in a file named `{expected}.{extension}`"),
        )
        .label(*span, "imports go by the file's name, not by this")
        .help(format!("write `module {expected}`, or rename the file"))
        .replace_with(expected)
    })
}

fn repeated_external(signature: &Signature, span: Span, first: Span) -> Diagnostic {
    Diagnostic::warning(&codes::REPEATED_EXTERNAL, format!("`{signature}` is declared external twice"))
        .label(span, "declared again here")
        .label(first, "first declared here")
        .help("remove one of the declarations")
}

fn redefined_external(signature: &Signature, span: Span, external: Span) -> Diagnostic {
    Diagnostic::error(&codes::EXTERNAL_REDEFINED, format!("`{signature}` is both external and defined here"))
        .label(span, "defined here")
        .label(external, "this says that it is defined elsewhere")
        .help("remove the `external` declaration, or write `extend` or `override` before the definition")
}

fn shadowing(view: &View, header: &DefinitionHeader, span: Span) -> Option<Diagnostic> {
    let signature = &header.signature;
    if signature.arities() == (0, 0) && HOOKS.contains(&&*signature.name) {
        return None;
    }
    let hidden = view.strategies(&signature.name).find_map(|it| match it.target {
        Target::Definition(group) if it.is_standard && it.arities == signature.arities() => Some(group),
        _ => None,
    })?;
    let is_late = hidden.written.iter().any(|it| LATE_MODULES.contains(&view.names.modules.import_name(it.module)));
    let first = view.names.shared.group(signature)?.written.first()?;
    (view.dialect != Dialect::Classic && first.module == view.module).then(|| {
        let warning = Diagnostic::warning(&codes::SHADOWS_LIBRARY, format!("`{signature}` hides the standard library's definition"))
            .label(span, "your modules call this one, while the library keeps its own")
            .help("choose another name; or write `internal` before it to keep it so, or `extend` or `override` to change the library's");
        // A program that picks single modules of the library gets all of it here, but hides nothing that it asked for.
        Diagnostic { is_opt_in: is_late || !view.names.modules.imports_whole_library, ..warning }
    })
}

/// `extend` and `override` need something to work on.
fn missing_original(view: &View, header: &DefinitionHeader, span: Span) -> Option<Diagnostic> {
    let (names, signature) = (view.names, &header.signature);
    let keyword = if header.role == Role::Extend { "extend" } else { "override" };
    let error = |title, label| Diagnostic::error(&codes::NOTHING_TO_EXTEND, title).label(span, label);
    if names.internal(view.module.unit).group(signature).is_some() {
        let error =
            error(format!("cannot {keyword} `{signature}`, which is internal"), "an internal definition stands alone");
        return Some(error.help(format!("remove `{keyword}` or `internal`")));
    }
    let is_original =
        |&member: &Member| matches!(names.modules.header(member).role, Role::Alternative | Role::External);
    let is_shared =
        names.shared.group(signature).is_some_and(|it| !it.generated.is_empty() || it.written.iter().any(is_original));
    if is_shared || names.standard().group(signature).is_some() || view.may_be_hidden(&signature.name) {
        return None;
    }
    let others = names.shared.definition_names().chain(names.standard().definition_names());
    let other_arity = view.strategies(&signature.name).find(|meaning| meaning.arities != signature.arities());
    let help = match (other_arity, suggest::closest(&signature.name, others)) {
        (Some(Meaning { arities: (strategies, terms), .. }), _) => {
            format!("did you mean `{}`?", Signature { name: signature.name.clone(), strategies, terms })
        }
        (None, Some(similar)) => format!("did you mean `{similar}`?"),
        (None, None) => format!("import the module or library that defines it, or remove `{keyword}`"),
    };
    Some(error(format!("there is no `{signature}` to {keyword}"), "no other module or library defines this").help(help))
}
