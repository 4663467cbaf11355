//! What Stratego 2 refuses or deprecates. Its types have a stage of their own.

use fxhash::{FxHashMap, FxHashSet};
use stratego_base::{Diagnostic, Span};
use stratego_syntax::tree::{self, ConditionKind, DynamicAction, StrategyKind, TypeKind};
use stratego_syntax::visit::{self, Visitor};

use crate::codes;
use crate::interface::{Role, Signature};
use crate::load::SourceModule;
use crate::resolve::{Target, View};

struct Check<'a> {
    view: &'a View<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub(super) fn check<'a>(view: &'a View<'a>, module: &SourceModule, diagnostics: &'a mut Vec<Diagnostic>) {
    let mut check = Check { view, diagnostics };
    module.tree.definitions.iter().for_each(|definition| check.definition(definition));
    check.reserved_signatures(module);
    check.type_declarations(&module.tree);
    check.deprecated_types(&module.tree);
}

impl Check<'_> {
    fn refuse(&mut self, title: impl Into<String>, span: Span, help: &str) {
        self.diagnostics.push(
            Diagnostic::error(&codes::NOT_STRATEGO_2, title).label(span, "only `.str` files allow this").help(help),
        );
    }

    fn deprecate(&mut self, what: &str, span: Span, help: &str) {
        let warning = Diagnostic::warning(&codes::DEPRECATED, format!("{what} is deprecated in Stratego 2"));
        self.diagnostics.push(warning.label(span, "this still works").help(help));
    }

    fn reserved_signatures(&mut self, module: &SourceModule) {
        let mut seen = FxHashSet::default();
        for (definition, header) in module.tree.definitions.iter().zip(&module.interface.definitions) {
            let signature = &header.signature;
            if header.role != Role::Alternative || !seen.insert(signature) {
                continue;
            }
            let mut rivals =
                self.view.strategies(&signature.name).filter(|it| it.arities == signature.arities() && !it.is_standard);
            let owner = rivals.find_map(|rival| match rival.target {
                Target::Definition(group) => {
                    group.generated.first().map(|(rule, _)| format!("the dynamic rule `{rule}`"))
                }
                Target::Term(_) | Target::BuiltIn => Some(format!("the congruence of `{}`", signature.name)),
            });
            if let Some(owner) = owner {
                self.refuse(
                    format!("`{signature}` already belongs to {owner}"),
                    definition.name.span,
                    "choose another name",
                );
            }
        }
    }

    fn type_declarations(&mut self, module: &tree::Module) {
        let names = self.view.names;
        let error = |title: String, span, label| Diagnostic::error(&codes::TYPE_DECLARATION, title).label(span, label);
        let mut declared: FxHashMap<Signature, Span> = FxHashMap::default();
        for declaration in &module.definition_types {
            let (signature, span) = (Signature::declared_by(declaration), declaration.name.span);
            let first = *declared.entry(signature.clone()).or_insert(span);
            let is_defined = self.view.all_strategies(&signature.name).any(|it| it.arities == signature.arities());
            if first != span {
                let error = error(format!("the type of `{signature}` is declared twice"), span, "declared again here");
                self.diagnostics.push(error.label(first, "first declared here").help("remove one of the declarations"));
            } else if !is_defined && !names.may_be_hidden_by_error(&signature.name) {
                let error =
                    error(format!("`{signature}` has a type but no definition"), span, "only its type is declared");
                self.diagnostics
                    .push(error.help("define it with these numbers of parameters, or remove the declaration"));
            }
        }
        let typed: FxHashSet<Signature> = module.overlay_types.iter().map(Signature::declared_by).collect();
        for tree::Overlay { name, parameters, .. } in &module.overlays {
            if !typed.contains(&Signature::new(name.text.clone(), 0, parameters.len()))
                && !names.may_be_hidden_by_error(&name.text)
            {
                let error =
                    error(format!("the overlay `{}` has no type", name.text), name.span, "Stratego 2 requires one");
                let sorts = vec!["Sort"; parameters.len().min(20)].join(", ");
                self.diagnostics.push(error.help(format!("declare it, as in `{}({sorts}) :: Sort`", name.text)));
            }
        }
    }

    fn deprecated_types(&mut self, module: &tree::Module) {
        let declarations = module.definition_types.iter().chain(&module.overlay_types);
        let in_declarations =
            declarations.flat_map(|it| it.strategies.iter().chain(&it.terms).chain([&it.declared_type]));
        let mut waiting = Vec::from_iter(module.constructors.iter().map(|it| &it.declared_type).chain(in_declarations));
        while let Some(written) = waiting.pop() {
            match &written.kind {
                TypeKind::Tuple(parts) if let [first, second, ..] = &parts[..] => {
                    let between = Span { start: first.span.end, end: second.span.start, ..first.span };
                    if self.view.names.modules.sources.text(between).contains(',') {
                        self.deprecate("`(A, B)` as a sort", written.span, "write `A * B`");
                    }
                }
                TypeKind::List(..) => self.deprecate("`[A]` as a sort", written.span, "write `List(A)`"),
                _ => {}
            }
            waiting.extend(written.parts());
        }
    }
}

impl<'t> Visitor<'t> for Check<'_> {
    fn strategy(&mut self, node: &'t tree::Strategy) {
        match &node.kind {
            StrategyKind::CallByName(..) => {
                self.refuse(
                    "Stratego 2 has no `call(..)`",
                    node.span,
                    "pass the strategy as an argument, or choose it with a match",
                );
            }
            StrategyKind::Cast(tree::Type { kind: TypeKind::Sort(name, _), .. }) if &*name.text == "fail" => {
                let error = Diagnostic::error(&codes::TYPE_MISMATCH, "this cast can never hold");
                self.diagnostics.push(error.label(node.span, "no term has this type").help("write `fail`"));
            }
            StrategyKind::Test(_) => self.deprecate("`test`", node.span, "write `where`"),
            StrategyKind::RightChoice(_) => {
                self.deprecate("`+>`", node.span, "turn the alternatives round and write `<+`")
            }
            StrategyKind::TupleCongruence(parts) if parts.is_empty() => {
                self.deprecate("`()` as a strategy", node.span, "write `?()` to match it, or `!()` to build it");
            }
            StrategyKind::Literal(_) => self.deprecate(
                "a literal as a strategy",
                node.span,
                "write `?` before it to match it, or `!` to build it",
            ),
            _ => {}
        }
        visit::strategy(self, node);
    }

    fn dynamic(&mut self, node: &'t tree::DynamicDefinition) {
        if let Some(DynamicAction::Set { rule, .. } | DynamicAction::Add(rule)) = &node.action {
            for condition in rule.conditions.iter().filter(|condition| condition.kind == ConditionKind::With) {
                self.refuse(
                    "a dynamic rule cannot have a `with` clause in Stratego 2",
                    condition.span,
                    "write `where with(..)`",
                );
            }
        }
        visit::dynamic(self, node);
    }
}
