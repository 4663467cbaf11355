//! Which definition a reference means.

use stratego_base::{Diagnostic, Severity, Span};
use stratego_core::{Clause, Definition, DefinitionId, Name, Position, Strategy, StrategyVar, Var};

use super::key::Key;
use super::linker::Linker;
use crate::codes;
use crate::interface::{Member, ModuleId, Role, Signature, Unit};
use crate::unlinked::Reference;

impl Linker<'_> {
    /// The id in the program for an id in the code of `owner`, which is used `at` that place.
    pub fn resolve(&mut self, owner: Member, local: DefinitionId, at: Position) -> DefinitionId {
        let reference = local.0 as usize;
        let code = self.code(owner);
        if let Some(id) = code.resolved[reference] {
            return id;
        }
        let id = match &code.references[reference] {
            Reference::Named(signature) => {
                let signature = signature.clone();
                self.id_or_report(self.named_key(owner.module.unit, &signature), &signature, owner, at)
            }
            Reference::Standard(signature) => {
                let signature = signature.clone();
                self.id_or_report(self.standard_key(&signature), &signature, owner, at)
            }
            Reference::Previous => self.previous(owner, at),
            Reference::Helper(Definition { name, strategy_arity, term_arity, .. }) => {
                let signature = Signature { name: name.clone(), strategies: *strategy_arity, terms: *term_arity };
                self.id(Key::Helper { owner, reference, signature })
            }
            Reference::SortTest { sort, arguments } => {
                let key = Key::SortTest(sort.clone(), *arguments);
                self.id(key)
            }
        };
        self.code(owner).resolved[reference] = Some(id);
        id
    }

    /// What the definition `owner` extends or overrides.
    pub fn previous(&mut self, owner: Member, at: Position) -> DefinitionId {
        let signature = &self.names.modules.header(owner).signature;
        let layer = self.layers.stack(signature).iter().position(|layer| layer[0].module == owner.module);
        self.id_or_report(self.key_below(signature, layer.unwrap_or_default()), signature, owner, at)
    }

    pub fn named_key(&self, unit: Unit, signature: &Signature) -> Option<Key> {
        if self.names.internal(unit).group(signature).is_some() {
            return Some(Key::Internal(unit, signature.clone()));
        }
        match unit {
            Unit::Standard => self.standard_key(signature),
            Unit::Source | Unit::Library(_) => self.key_below(signature, self.layers.stack(signature).len()),
        }
    }

    /// The library keeps its own definition when the program defines one, but not when the program extends it.
    pub fn standard_key(&self, signature: &Signature) -> Option<Key> {
        if self.names.standard().group(signature).is_none() {
            let internal = self.names.internal(Unit::Standard).group(signature);
            return internal.map(|_| Key::Internal(Unit::Standard, signature.clone()));
        }
        match self.layers.stack(signature).len() {
            layers if layers > 0 && !self.has_shared_alternatives(signature) => self.key_below(signature, layers),
            _ => Some(Key::Standard(signature.clone())),
        }
    }

    /// The definition made of the original and this many layers.
    fn key_below(&self, signature: &Signature, layers: usize) -> Option<Key> {
        match layers.checked_sub(1) {
            Some(layer) => Some(Key::Layer(signature.clone(), layer)),
            None if self.has_shared_alternatives(signature) => Some(Key::Shared(signature.clone())),
            None => self.names.standard().group(signature).map(|_| Key::Standard(signature.clone())),
        }
    }

    fn has_shared_alternatives(&self, signature: &Signature) -> bool {
        let is_alternative = |&member| self.names.modules.header(member).role == Role::Alternative;
        self.names
            .shared
            .group(signature)
            .is_some_and(|it| !it.generated.is_empty() || it.written.iter().any(is_alternative))
    }

    fn id_or_report(&mut self, key: Option<Key>, signature: &Signature, user: Member, at: Position) -> DefinitionId {
        match key {
            Some(key) => self.id(key),
            None => self.unimplemented(signature, Some(user.module), at),
        }
    }

    /// Reports a call that leads nowhere, and gives a definition that says so if it runs.
    pub fn unimplemented(&mut self, signature: &Signature, user: Option<ModuleId>, at: Position) -> DefinitionId {
        let title = format!("nothing implements `{signature}`");
        let mut error = Diagnostic::error(&codes::UNIMPLEMENTED, &title);
        if let Some(span) = user.and_then(|module| self.word_at(module, at)) {
            error = error.label(span, "called here");
        }
        let modules = self.names.modules;
        let declaration = self.names.shared.group(signature).and_then(|group| group.written.first());
        if let Some(span) = declaration.and_then(|&it| modules.span(it.module, modules.header(it).source.name)) {
            error = error.label(span, "this expects it to be defined elsewhere");
        }
        if let Some(ModuleId { unit: Unit::Library(library), .. }) = user {
            error = error.note(format!("the library `{}` needs it", modules.libraries[library].path.display()));
        }
        let body = self.report_missing(error.help("define it, or import the module or library that does"), title);
        let strategy_params = (0..signature.strategies).map(StrategyVar).collect();
        let clause = Clause {
            strategy_params,
            term_params: (0..signature.terms).map(Var).collect(),
            body,
            at: Position::default(),
            info: None,
        };
        let Signature { name, strategies, terms } = signature.clone();
        self.add(Definition { name, strategy_arity: strategies, term_arity: terms, clauses: vec![clause] })
    }

    /// Stratego/XT drops what `main` does not reach before it links, so there a missing thing is only a warning.
    /// Gives the strategy that stands in for it.
    pub fn report_missing(&mut self, mut error: Diagnostic, message: String) -> Strategy {
        if !self.is_essential {
            (error.severity, error.code) = (Severity::Warning, &codes::UNUSED_AND_UNIMPLEMENTED);
            error = error.note("the main strategy does not reach it; any other entry that does will abort there");
        }
        let message = Name::from(message);
        if self.reported.insert(message.clone()) {
            self.diagnostics.push(error);
        }
        Strategy::With { body: Box::new(Strategy::Fail(Position::default())), message, at: Position::default() }
    }

    /// The name or keyword that starts at a position, if the text is there.
    pub fn word_at(&self, module: ModuleId, at: Position) -> Option<Span> {
        let file = self.names.modules.file(module);
        let source = self.names.modules.sources.file(file);
        let line = source.line_range(at.line)?;
        let (offset, first) = source.text()[line.clone()].char_indices().nth((at.column as usize).checked_sub(1)?)?;
        let rest = &source.text()[line.start + offset..line.end];
        let length = rest.find(|it: char| !it.is_alphanumeric() && !"-_'".contains(it)).unwrap_or(rest.len());
        Some(Span::new(file, line.start + offset..line.start + offset + length.max(first.len_utf8())))
    }
}
