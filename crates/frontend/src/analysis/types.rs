//! Types as text, for editors to show.

use fxhash::FxHashMap;
use stratego_base::Span;

use crate::interface::{Member, Type, Unit};
use crate::resolve::Names;
use crate::types::Typing;

#[derive(Default)]
pub(crate) struct Types {
    pub definitions: FxHashMap<Member, String>,
    pub overlays: FxHashMap<Member, String>,
    pub variables: Vec<(Span, String)>,
}

impl Types {
    pub fn of(names: &Names, typing: &Typing) -> Types {
        let mut types = Types::default();
        for module in names.modules.all() {
            for (index, header) in names.modules.interface(module).definitions.iter().enumerate() {
                let mut declarations = names.types().declarations(&header.signature).iter();
                let declared =
                    declarations.find(|(home, _)| (home.unit == Unit::Standard) == (module.unit == Unit::Standard));
                types.definitions.extend(declared.map(|(_, it)| (Member { module, index }, it.declared.to_string())));
            }
            for (index, declared) in names.types().module(module).overlays.iter().enumerate() {
                types.overlays.extend(declared.as_ref().map(|it| (Member { module, index }, it.declared.to_string())));
            }
        }
        types.variables.extend(typing.variables.iter().map(|(span, found)| match found {
            Type::Hint(hint) => (*span, format!("? // by the signature, {hint}")),
            _ => (*span, found.to_string()),
        }));
        types
    }
}
