//! The checks of the types that a module writes: in its signature, its declarations and its ascriptions.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span, suggest, with_stack};
use stratego_syntax::tree::{self, StrategyKind, TermKind, TypeDeclaration, TypeKind};
use stratego_syntax::visit::{self, Visitor};

use super::signatures::{Signatures, SortName};
use crate::codes;
use crate::interface::{DefinitionHeader, Member, Role, Signature, Type, Unit};
use crate::resolve::View;

struct Check<'a> {
    view: &'a View<'a>,
    signatures: &'a Signatures<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// Each sort is looked up, and reported, once.
    sorts_seen: FxHashSet<SortName>,
}

pub(super) fn check<'a>(view: &'a View<'a>, signatures: &'a Signatures<'a>, diagnostics: &'a mut Vec<Diagnostic>) {
    let module = &view.names.modules.source[view.module.index];
    let mut check = Check { view, signatures, diagnostics, sorts_seen: FxHashSet::default() };
    module.tree.constructors.iter().for_each(|declaration| check.constructor(declaration));
    for declaration in &module.tree.overlay_types {
        declaration.terms.iter().chain([&declaration.declared_type]).for_each(|written| check.sorts(written));
        check.variables_of_children(&declaration.terms, &declaration.declared_type);
    }
    let roles: FxHashSet<_> = module.interface.definitions.iter().map(|it| (&it.signature, it.role)).collect();
    for declaration in &module.tree.definition_types {
        check.strategy_type(declaration);
        let signature = Signature::declared_by(declaration);
        let is_defined = [Role::Alternative, Role::External].iter().any(|&role| roles.contains(&(&signature, role)));
        check.place_of_declaration(&signature, declaration.name.span, is_defined);
    }
    let mut seen = FxHashSet::default();
    for (definition, header) in module.tree.definitions.iter().zip(&module.interface.definitions) {
        if header.role != Role::External && seen.insert(&header.signature) {
            check.place_of_definition(header, definition.name.span);
        }
        check.definition(definition);
    }
}

impl Check<'_> {
    fn constructor(&mut self, declaration: &tree::ConstructorDeclaration) {
        self.sorts(&declaration.declared_type);
        let result = Type::of(declaration.result());
        let distinct: FxHashSet<&Type> = result.parts().iter().filter(|it| matches!(it, Type::Variable(_))).collect();
        if distinct.len() == result.parts().len() {
            self.variables_of_children(declaration.arguments(), declaration.result());
        } else {
            self.diagnostics.push(
                Diagnostic::error(&codes::BAD_TYPE, format!("`{result}` cannot be the result of a constructor"))
                    .label(declaration.result().span, "the arguments of this sort must be distinct variables")
                    .help("declare the constructor for every argument, or give it a sort of its own"),
            );
        }
    }

    fn variables_of_children(&mut self, children: &[tree::Type], result: &tree::Type) {
        let (in_result, mut waiting) = (Type::of(result), Vec::from_iter(children));
        let mut reported = FxHashSet::default();
        while let Some(written) = waiting.pop() {
            waiting.extend(written.parts());
            let TypeKind::Sort(name, _) = &written.kind else { continue };
            let variable = Type::Variable(name.text.clone());
            let is_variable = written.parts().is_empty() && Type::of(written) == variable;
            if is_variable && !in_result.contains(&|part| *part == variable) && reported.insert(&name.text) {
                self.diagnostics.push(
                    Diagnostic::error(&codes::BAD_TYPE, format!("the result lacks the type variable `{variable}`"))
                        .label(written.span, "a match could not tell what this stands for")
                        .label(result.span, "the result")
                        .help("write `?` for any term, or make the variable an argument of the sort"),
                );
            }
        }
    }

    fn strategy_type(&mut self, declaration: &TypeDeclaration) {
        let mut strategies = Vec::from_iter(declaration.strategies.iter().chain([&declaration.declared_type]));
        strategies.iter().copied().chain(&declaration.terms).for_each(|written| self.sorts(written));
        while let Some(written) = strategies.pop() {
            match &written.kind {
                TypeKind::Parameterised { strategies: inner, function, .. } => {
                    strategies.extend(inner.iter().chain([&**function]))
                }
                TypeKind::Sort(..) | TypeKind::Tuple(_) | TypeKind::List(..) => self.diagnostics.push(
                    Diagnostic::error(
                        &codes::BAD_TYPE,
                        format!("`{}` is not the type of a strategy", Type::of(written)),
                    )
                    .label(written.span, "this is the type of a term")
                    .help("write `A -> B`, `TP` or `?`; the types of term parameters go after a `|`"),
                ),
                _ => {}
            }
        }
    }

    fn sorts(&mut self, written: &tree::Type) {
        if let TypeKind::Sort(name, arguments) = &written.kind
            && (!arguments.is_empty() || !name.text.starts_with(char::is_lowercase))
            && self.sorts_seen.insert((name.text.clone(), arguments.len()))
        {
            self.sort(name, arguments.len());
        }
        written.parts().into_iter().for_each(|part| with_stack(|| self.sorts(part)));
    }

    fn sort(&mut self, tree::Name { text, span }: &tree::Name, arity: usize) {
        let is_visible = |modules: &Vec<_>| modules.iter().any(|&module| self.view.sees_module(module));
        if self.signatures.sorts.get(&(text.clone(), arity)).is_some_and(is_visible) || self.view.may_be_hidden(text) {
            return;
        }
        let with_stars =
            |arity| if arity == 0 { text.to_string() } else { format!("{text}({})", vec!["*"; arity].join(", ")) };
        let mut visible: Vec<_> =
            self.signatures.sorts.iter().filter(|(_, it)| is_visible(it)).map(|(sort, _)| sort).collect();
        visible.sort_unstable();
        let help = if let Some((_, other)) = visible.iter().find(|(name, _)| name == text) {
            format!("the sort that is declared is `{}`", with_stars(*other))
        } else if matches!(&**text, "String" | "Int" | "Real") {
            format!("the primitive type is `{}`", text.to_lowercase())
        } else if matches!(&**text, "List" | "Tuple") {
            "import `strategolib`".into()
        } else if let Some(similar) = suggest::closest(text, visible.iter().map(|(name, _)| &**name)) {
            format!("did you mean `{similar}`? If not, add `sorts {}` to the signature", with_stars(arity))
        } else {
            format!("add `sorts {}` to the signature", with_stars(arity))
        };
        let warning =
            Diagnostic::warning(&codes::UNDECLARED_SORT, format!("the sort `{}` is not declared", with_stars(arity)));
        self.diagnostics.push(warning.label(*span, "first used here").help(help));
    }

    /// A declaration of nothing at all, and a second one in one module, are errors of an earlier stage.
    fn place_of_declaration(&mut self, signature: &Signature, span: Span, is_defined_here: bool) {
        let (names, here) = (self.view.names, self.view.module);
        let is_external = |module| {
            names.shared.group(signature).is_some_and(|group| {
                group.written.iter().any(|it| it.module == module && names.modules.header(*it).role == Role::External)
            })
        };
        let declarations = names.types().declarations(signature).iter();
        let first = declarations
            .take_while(|(module, _)| *module != here)
            .find(|(module, _)| module.unit != Unit::Standard && !is_external(*module));
        let is_dynamic_rule = names.shared.mentions(&signature.name).iter().any(|member| member.module == here);
        if let Some((module, first)) = first.filter(|_| !is_external(here)) {
            let error = Diagnostic::error(
                &codes::MISPLACED_DECLARATION,
                format!("the type of `{signature}` is declared twice"),
            );
            let mut error =
                error.label(span, "declared again here").help("keep one declaration, and import its module");
            error = names
                .modules
                .span(*module, first.at)
                .into_iter()
                .fold(error, |it, at| it.label(at, "first declared here"));
            self.diagnostics.push(error);
        } else if !is_defined_here
            && !is_dynamic_rule
            && self.view.all_strategies(&signature.name).any(|it| it.arities == signature.arities())
        {
            self.diagnostics.push(
                Diagnostic::error(&codes::MISPLACED_DECLARATION, format!("this module does not define `{signature}`"))
                    .label(span, "so it cannot declare its type")
                    .note("`extend` and `override` keep the type of the original")
                    .help("move the declaration to the module that has the definition"),
            );
        }
    }

    fn place_of_definition(&mut self, header: &DefinitionHeader, span: Span) {
        let (names, signature) = (self.view.names, &header.signature);
        let is_elsewhere = |member: &&Member| member.module != self.view.module && self.view.sees_module(member.module);
        let groups = names.internal(Unit::Source).group(signature).into_iter().chain(names.shared.group(signature));
        let reserved = groups.flat_map(|group| &group.written).filter(is_elsewhere).find(|&&member| {
            let other = names.modules.header(member);
            names.modules.dialect(member.module) == self.view.dialect
                && (other.internal || other.role == Role::External)
        });
        let hidden = names.types().declarations(signature).iter().find(|(module, _)| module.unit != Unit::Standard);
        let error = |title: String| Diagnostic::error(&codes::MISPLACED_DECLARATION, title);
        self.diagnostics.push(match (reserved, hidden) {
            (Some(other), _) if header.role == Role::Alternative && !header.internal => {
                let module = names.modules.import_name(other.module);
                error(format!("`{signature}` is external or internal in `{module}`"))
                    .label(span, "so this cannot add to it")
                    .help("choose another name, or write `extend` or `override` before a definition that is external")
            }
            _ if self.view.declared_type(signature, false).is_some() => return,
            (_, Some((module, _))) => {
                error(format!("the type of `{signature}` is declared in a module that is not imported"))
                    .label(span, "this adds to it, and cannot be checked")
                    .help(format!("add `imports {}`", names.modules.import_name(*module)))
            }
            (_, None) => Diagnostic::warning(&codes::UNDECLARED_TYPE, format!("`{signature}` has no declared type"))
                .label(span, "it takes and gives `?`")
                .opt_in(),
        });
    }

    fn local_declarations(&mut self, definitions: &[tree::Definition], declarations: &[TypeDeclaration]) {
        let defined: FxHashSet<_> = definitions.iter().map(|it| Signature::of(&it.name, &it.parameters)).collect();
        let mut declared: FxHashMap<Signature, Span> = FxHashMap::default();
        for declaration in declarations {
            self.strategy_type(declaration);
            let (signature, span) = (Signature::declared_by(declaration), declaration.name.span);
            let error = |title: String| Diagnostic::error(&codes::MISPLACED_DECLARATION, title);
            self.diagnostics.extend(match declared.insert(signature.clone(), span) {
                Some(earlier) => Some(
                    error(format!("the type of `{signature}` is declared twice"))
                        .label(span, "declared again here")
                        .label(earlier, "first declared here"),
                ),
                None => (!defined.contains(&signature)).then(|| {
                    error(format!("this `let` does not define `{signature}`")).label(span, "only its type is declared")
                }),
            });
        }
    }
}

impl<'t> Visitor<'t> for Check<'_> {
    fn strategy(&mut self, node: &'t tree::Strategy) {
        match &node.kind {
            StrategyKind::Is(written) | StrategyKind::Cast(written) => self.sorts(written),
            StrategyKind::Let(definitions, declarations, _) if !declarations.is_empty() => {
                self.local_declarations(definitions, declarations);
            }
            _ => {}
        }
        visit::strategy(self, node);
    }

    fn term(&mut self, node: &'t tree::Term) {
        if let TermKind::Ascribed(_, written) = &node.kind {
            self.sorts(written);
        }
        visit::term(self, node);
    }
}
