//! The strategies that a `rules(..)` brings into being.

use stratego_core::Name;
use stratego_syntax::tree::{DynamicAction, DynamicDefinition};

use super::signature::Signature;

/// What one definition in a `rules(..)` declares.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Declaration {
    pub rule: Name,
    pub arities: (u32, u32),
    pub mention: Mention,
}

/// Each kind declares all that the one before it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Mention {
    Undefinition,
    Definition,
    DependentDefinition,
}

/// A strategy named by a prefix and the rule's name. Its parameters come before the rule's own.
pub(crate) struct Generated {
    pub prefix: &'static str,
    pub arities: (u32, u32),
    /// The least that makes it exist.
    declared_by: Mention,
    pub behaviour: Behaviour,
}

#[derive(Clone, Copy)]
pub(crate) enum Behaviour {
    /// Applies the instances that the subject has.
    Applies(Use, Reach),
    /// Calls a library strategy with the rule's name. The rule's own parameters are optional, and go unused. Without
    /// a site that is at least this kind of mention, it fails.
    Calls(&'static str, NamePlace, Mention),
}

#[derive(Clone, Copy)]
pub(crate) enum Use {
    First,
    Once,
    Bag,
    ReverseBag,
    Chain,
    Fold,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    InnermostEntry,
    AllScopes,
}

/// Where the rule's name goes among the term arguments.
#[derive(Clone, Copy)]
pub(crate) enum NamePlace {
    First,
    Last,
}

const GENERATED: &[Generated] = {
    use {Behaviour::*, Mention::*, NamePlace::Last, Reach::*};
    const fn row(prefix: &'static str, arities: (u32, u32), declared_by: Mention, behaviour: Behaviour) -> Generated {
        Generated { prefix, arities, declared_by, behaviour }
    }
    const fn calls(strategy: &'static str, least: Mention) -> Behaviour {
        Calls(strategy, NamePlace::First, least)
    }
    &[
        row("", (0, 0), Undefinition, Applies(Use::First, InnermostEntry)),
        row("once-", (0, 0), Undefinition, Applies(Use::Once, InnermostEntry)),
        row("bagof-", (0, 0), Undefinition, Applies(Use::Bag, InnermostEntry)),
        row("bigbagof-", (0, 0), Undefinition, Applies(Use::Bag, AllScopes)),
        row("reverse-bagof-", (1, 0), Definition, Applies(Use::ReverseBag, InnermostEntry)),
        row("chain-", (0, 0), Definition, Applies(Use::Chain, InnermostEntry)),
        row("bigchain-", (0, 0), Definition, Applies(Use::Chain, AllScopes)),
        row("fold-", (1, 0), Definition, Applies(Use::Fold, InnermostEntry)),
        row("bigfold-", (1, 0), Definition, Applies(Use::Fold, AllScopes)),
        row("all-keys-", (0, 0), Definition, calls("dr-all-keys", Definition)),
        row("innermost-scope-", (1, 0), Definition, calls("dr-get-first-scope-label", Definition)),
        row("new-", (0, 2), DependentDefinition, calls("dr-shadow-dependents", DependentDefinition)),
        row("undefine-", (0, 1), Definition, calls("dr-undefine-dependents", DependentDefinition)),
        row("break-", (0, 0), Definition, calls("dr-break", Definition)),
        row("break-to-label-", (0, 1), Definition, calls("dr-break", Definition)),
        row("break-bp-", (0, 0), Definition, calls("dr-break-bp", Definition)),
        row("continue-", (0, 0), Definition, calls("dr-continue", Definition)),
        row("continue-to-label-", (0, 1), Definition, calls("dr-continue", Definition)),
        row("throw-", (1, 1), Definition, Calls("dr-throw", Last, Definition)),
    ]
};

/// `None` for `R + label`.
pub(crate) fn declaration(definition: &DynamicDefinition) -> Option<Declaration> {
    let mention = match definition.action.as_ref()? {
        DynamicAction::Undefine(_) => Mention::Undefinition,
        DynamicAction::Set { depends_on: Some(_), .. } => Mention::DependentDefinition,
        _ => Mention::Definition,
    };
    let arities = Signature::of(&definition.name, &definition.parameters).arities();
    Some(Declaration { rule: definition.name.text.clone(), arities, mention })
}

pub(crate) fn signatures(declaration: &Declaration) -> Vec<Signature> {
    let mut signatures = Vec::new();
    for generated in GENERATED.iter().filter(|generated| generated.declared_by <= declaration.mention) {
        let name = Name::from(format!("{}{}", generated.prefix, declaration.rule));
        let ((strategies, terms), own) = (generated.arities, declaration.arities);
        if own != (0, 0) && matches!(generated.behaviour, Behaviour::Calls(..)) {
            signatures.push(Signature { name: name.clone(), strategies, terms });
        }
        signatures.push(Signature {
            name,
            strategies: own.0.saturating_add(strategies),
            terms: own.1.saturating_add(terms),
        });
    }
    signatures
}

/// Why a name that looks like that of a generated strategy does not exist.
pub(crate) fn why_missing(name: &str, is_dynamic_rule: impl Fn(&str) -> bool) -> Option<String> {
    GENERATED.iter().filter(|generated| !generated.prefix.is_empty()).find_map(|generated| {
        let rule = name.strip_prefix(generated.prefix)?;
        let needed = match generated.declared_by {
            Mention::DependentDefinition => format!("`rules({rule} : l -> r depends on t)`"),
            _ => format!("`rules({rule} : l -> r)`"),
        };
        // The other prefixes are common in ordinary names too.
        (is_dynamic_rule(rule) || generated.prefix.ends_with("bagof-"))
            .then(|| format!("`{name}` exists only if the program has a definition such as {needed}"))
    })
}

impl Generated {
    pub fn named(name: &str, rule: &str) -> Option<&'static Generated> {
        let prefix = name.strip_suffix(rule)?;
        GENERATED.iter().find(|generated| generated.prefix == prefix)
    }
}
