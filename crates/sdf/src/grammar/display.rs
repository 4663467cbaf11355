//! Symbols and productions as they are written, for messages.

use super::quote::quoted;
use super::{Dialect, Grammar, ProductionId, Symbol, SymbolId};

impl Grammar {
    /// The symbol as it is written in a section of its own level: `Exp`, `{Exp ","}*`, `"if"`.
    pub fn symbol_name(&self, symbol: SymbolId) -> String {
        let names = |symbols: &[SymbolId], separator: &str| {
            symbols.iter().map(|&symbol| self.symbol_name(symbol)).collect::<Vec<_>>().join(separator)
        };
        match &self[symbol] {
            Symbol::Sort(name, parameters) if parameters.is_empty() => name.clone(),
            Symbol::Sort(name, parameters) => format!("{name}[[{}]]", names(parameters, ",")),
            Symbol::Literal(bytes) => quoted(bytes, '"'),
            Symbol::AnyCaseLiteral(bytes) => quoted(bytes, '\''),
            Symbol::Class(class) => class.to_string(),
            Symbol::CodePoints(class) => class.to_string(),
            Symbol::Optional(inner) => format!("{}?", self.symbol_name(*inner)),
            Symbol::List(list) => {
                let (element, mark) = (self.symbol_name(list.element), if list.may_be_empty { '*' } else { '+' });
                match list.separator {
                    Some(separator) => format!("{{{element} {}}}{mark}", self.symbol_name(separator)),
                    None => format!("{element}{mark}"),
                }
            }
            Symbol::Sequence(members) => format!("({})", names(members, " ")),
            Symbol::Alternative(members) => format!("({})", names(members, " | ")),
            Symbol::Tuple(members) => format!("<{}>", names(members, ",")),
            Symbol::Opaque(members) => format!("`{}`", names(members, " ")),
            Symbol::Layout => "LAYOUT".into(),
            Symbol::Start => "<START>".into(),
            Symbol::ContextFree(inner) | Symbol::Lexical(inner) | Symbol::Variable(inner) => self.symbol_name(*inner),
        }
    }

    /// `Exp "+" Exp -> Exp`, or in SDF3 `Exp.Add = Exp "+" Exp`.
    pub fn production_name(&self, production: ProductionId) -> String {
        let layout = self.optional_layout();
        let written = self[production].symbols.iter().filter(|&&symbol| Some(symbol) != layout);
        let names: Vec<String> = written.map(|&symbol| self.symbol_name(symbol)).collect();
        let result = self.symbol_name(self[production].result);
        if self[production].dialect == Dialect::Sdf2 {
            return [names, vec!["->".into(), result]].concat().join(" ");
        }
        let head = self[production].attributes.constructor.iter().fold(result, |sort, name| format!("{sort}.{name}"));
        [vec![head, "=".into()], names].concat().join(" ")
    }
}
