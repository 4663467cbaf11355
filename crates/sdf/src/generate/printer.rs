//! The printer that Spoofax derives from the templates of one SDF3 module.
//!
//! Each production becomes a rule that gives a list of boxes, one for each line. `Stm.While = <while <Exp> do <Stm>>`,
//! with the body on an indented line of its own, gives:
//!
//! ```stratego
//! prettyprint-L-Stm :
//!   While(t1, t2) -> <pp-template> [(0, ["while", 1, b1, 1, "do"]), (2, [b2])]
//!   with b1 := <pp-one-V(pp-phrase(prettyprint-L-Exp))> t1
//!      ; b2 := <pp-one-V(pp-phrase(prettyprint-L-Stm))> t2
//! ```
//!
//! A line is its indentation and its items: literals, numbers of blanks, and boxes. `libspoofax/sdf/template` puts them
//! together. Children are printed by name, since users add rules to `prettyprint-L-S` for constructors of their own.

use fxhash::{FxBuildHasher, FxHashMap};
use indexmap::IndexSet;
use stratego_base::decode_bytes;

use crate::grammar::{Level, Placeholder, ProductionId, Shape, Symbol, SymbolId, Template, TemplateItem, TemplateLine};
use crate::graph::reachable;
use crate::spelling::{any_of, application, imports, stratego_string, variable};
use crate::{Grammar, ModuleOutline, PlaceholderAffixes, WrittenProduction};

const LIBRARIES: [&str; 4] = ["libstratego-lib", "libstratego-gpp", "libstratego-sglr", "libspoofax"];

/// The Stratego module `pp/NAME-pp`, whose strategies start with `prettyprint-LANGUAGE`.
pub fn printer_module(
    grammar: &Grammar,
    outline: &ModuleOutline,
    name: &str,
    language: &str,
    affixes: &PlaceholderAffixes,
) -> String {
    let mut uses_of_constructor = FxHashMap::default();
    for id in grammar.production_ids() {
        if let Some(constructor) = &grammar[id].attributes.constructor {
            *uses_of_constructor.entry((constructor.as_str(), grammar.child_positions(id).count())).or_default() += 1;
        }
    }
    let mut printer = Printer { grammar, language, uses_of_constructor, mentioned: IndexSet::default() };
    let productions = || {
        let kept = outline.productions.iter().filter(|written| !written.attributes.reject);
        kept.filter_map(|written| Some((sort_name(grammar, grammar[written.id].result)?, written)))
    };
    let declared = outline.sorts.iter().map(|(_, sort, _)| sort.as_str());
    let defined: Sorts = productions().map(|(sort, _)| sort).chain(declared).collect();
    let starts: Sorts = outline.start_symbols.iter().filter_map(|&(symbol, _)| sort_name(grammar, symbol)).collect();
    let rules: IndexSet<String, FxBuildHasher> =
        productions().map(|(sort, written)| printer.production(sort, written)).collect();
    printer.mentioned.extend(defined.iter().chain(&starts));

    let others = outline.imports.iter().map(|(import, _)| import);
    let others = others.flat_map(|import| [format!("signatures/{import}-sig"), format!("pp/{import}-pp")]);
    let all = LIBRARIES.map(String::from).into_iter().chain([format!("signatures/{name}-sig")]).chain(others);
    let mut text = format!("/** Derived from the templates of `{name}`. */\nmodule pp/{name}-pp\n{}", imports(all));
    text += &printer.entry_points(&defined, &starts);
    text += "\nrules\n";
    text.extend(rules);
    for &sort in &printer.mentioned {
        let own = productions().filter(|&(of, written)| of == sort && written.level != Level::Lexical);
        let tests: Vec<String> = own.filter_map(|(_, written)| printer.constructor_test(written)).collect();
        text += &format!("\n  is-{language}-{sort} = {}\n", any_of(&tests));
        let hole = stratego_string(&format!("{}{sort}{}", affixes.prefix, affixes.suffix));
        let strategy = printer.strategy(sort);
        text += &format!("  {strategy} = pp-incomplete({strategy} | \"{sort}-Plhdr\", \"{sort}-Opt-Plhdr\", {hole})\n");
    }
    text
}

type Sorts<'g> = IndexSet<&'g str, FxBuildHasher>;

struct Printer<'g> {
    grammar: &'g Grammar,
    language: &'g str,
    /// How many productions of the whole grammar have this constructor and arity.
    uses_of_constructor: FxHashMap<(&'g str, usize), usize>,
    /// The sorts whose printers are called. The module that defines one need not be among the imports.
    mentioned: Sorts<'g>,
}

impl<'g> Printer<'g> {
    fn strategy(&self, sort: &str) -> String {
        format!("prettyprint-{}-{sort}", self.language)
    }

    fn entry_points(&self, defined: &Sorts, starts: &Sorts) -> String {
        let language = self.language;
        let each = |sorts: &Sorts, text: &dyn Fn(&str) -> String| {
            any_of(&sorts.iter().map(|sort| text(sort)).collect::<Vec<_>>())
        };
        let start = each(starts, &|sort| self.strategy(sort));
        let has_sort = each(defined, &|sort| format!("is-{language}-{sort}"));
        // A sort that only injects the term could put literals around it.
        let own_sort = each(defined, &|sort| format!("is-{language}-{sort}; {}", self.strategy(sort)));
        let any_sort = each(defined, &|sort| self.strategy(sort));
        let by_name = each(defined, &|sort| format!("where(!sort; ?\"{sort}\"); {}", self.strategy(sort)));
        let mut text = format!(
            "\nstrategies\n  prettyprint-{language}-start-symbols = {start}\n\n  \
             {language}-has-sort = {has_sort}\n\n  \
             prettyprint-{language} = prettyprint-completion-aux\n    <+ {own_sort}\n    \
             <+ not({language}-has-sort); ({any_sort})\n\n  prettyprint-{language}(|sort) = {by_name}\n\n"
        );
        for (old, new) in [("SDF-start-symbols", "-start-symbols"), ("example", "")] {
            if old != format!("{language}{new}") {
                text += &format!("  prettyprint-{old} = prettyprint-{language}{new}\n");
            }
        }
        text.extend(["indent", "separator", "leading-ws"].map(|what| format!("  {language}-get-{what} = fail\n")));
        text
    }

    fn constructor_test(&self, written: &WrittenProduction) -> Option<String> {
        let children: Vec<String> = self.grammar.child_positions(written.id).map(|_| "_".into()).collect();
        Some(format!("?{}", application(written.attributes.constructor.as_ref()?, &children)))
    }

    fn production(&mut self, sort: &str, written: &WrittenProduction) -> String {
        let (grammar, id, strategy) = (self.grammar, written.id, self.strategy(sort));
        if written.level == Level::Lexical || grammar.shape(id) == Shape::Text {
            return format!("\n  {strategy} = prettyprint-completion-aux\n");
        }
        let template = written.attributes.template.clone().unwrap_or_else(|| one_line(grammar, id));
        let children: Vec<SymbolId> = grammar.child_positions(id).map(|at| grammar[id].symbols[at]).collect();
        let variables: Vec<String> = (0..children.len()).map(variable).collect();
        let rule = |this: &mut Self, left: &str, keyword| {
            format!("\n  {strategy} :\n    {left} -> {}\n", this.right_side(id, &template, keyword))
        };
        let is_bracket = children.len() == 1 && (written.attributes.bracket || closes_cycle(grammar, id));
        let bracket = is_bracket && !grammar.is_injection(id);
        let mut text = if bracket { rule(self, "Parenthetical(t1)", "where") } else { String::new() };
        match (&written.attributes.constructor, &children[..]) {
            (Some(constructor), _) => {
                // A child that does not print is an error, unless another production may be the one that fits.
                let uses = self.uses_of_constructor.get(&(constructor.as_str(), children.len()));
                text +=
                    &rule(self, &application(constructor, &variables), if uses > Some(&1) { "where" } else { "with" });
            }
            (None, _) if is_bracket => {}
            (None, &[child]) => {
                let placeholder = self.placeholders(id, &template).first().map(|&(_, placeholder)| placeholder);
                let phrase = self.phrase(child, placeholder);
                // A string prints in any place, but belongs to this production only if its child is lexical.
                let mut body =
                    sort_name(grammar, child).map_or(format!("not(is-string); {phrase}"), |it| self.strategy(it));
                if grammar.written_symbols(id).count() > 1 {
                    body += &format!("; b1 := <pp-one-V(id)>; <pp-template> {}", self.lines(id, &template));
                } else if sort_name(grammar, child).is_none() {
                    body += "; pp-one(id)";
                }
                text += &format!("\n  {strategy} = not(is-{}-{sort}); {body}\n", self.language);
            }
            (None, _) => text += &rule(self, &application("", &variables), "where"),
        }
        text
    }

    fn right_side(&mut self, id: ProductionId, template: &Template, keyword: &str) -> String {
        if self.grammar.written_symbols(id).next().is_none() {
            return "[]".into();
        }
        let mut text = format!("<pp-template> {}", self.lines(id, template));
        for (child, (symbol, placeholder)) in self.placeholders(id, template).into_iter().enumerate() {
            let stack = if placeholder.float && !self.grammar.is_list(symbol) { 'Z' } else { 'V' };
            let (before, phrase) = (if child == 0 { keyword } else { "   ;" }, self.phrase(symbol, Some(placeholder)));
            text += &format!("\n    {before} b{} := <pp-one-{stack}({phrase})> {}", child + 1, variable(child));
        }
        text
    }

    /// One for each child.
    fn placeholders<'t>(&self, id: ProductionId, template: &'t Template) -> Vec<(SymbolId, &'t Placeholder)> {
        let symbols: Vec<SymbolId> = self.grammar.written_symbols(id).collect();
        let placeholder = |item: &'t TemplateItem| match item {
            TemplateItem::Placeholder(placeholder) => Some((*symbols.get(placeholder.index)?, placeholder)),
            _ => None,
        };
        let all = template.lines.iter().flat_map(|line| &line.items).filter_map(placeholder);
        all.filter(|&(symbol, _)| !self.grammar.is_literal(symbol)).collect()
    }

    fn lines(&self, id: ProductionId, template: &Template) -> String {
        let symbols: Vec<SymbolId> = self.grammar.written_symbols(id).collect();
        let mut children = 0;
        let mut item = |item: &TemplateItem| match *item {
            TemplateItem::Blanks(count) => Some(count.to_string()),
            TemplateItem::Literal(index) | TemplateItem::Placeholder(Placeholder { index, .. }) => Some(
                literal(self.grammar, *symbols.get(index)?).map(|text| stratego_string(&text)).unwrap_or_else(|| {
                    children += 1;
                    format!("b{children}")
                }),
            ),
        };
        let line = |line: &TemplateLine| {
            format!("({}, [{}])", line.indent, line.items.iter().filter_map(&mut item).collect::<Vec<_>>().join(", "))
        };
        format!("[{}]", template.lines.iter().map(line).collect::<Vec<_>>().join(", "))
    }

    /// The strategy that gives the boxes for a term of this symbol. It recurses over the symbol, whose depth is limited.
    fn phrase(&mut self, symbol: SymbolId, placeholder: Option<&Placeholder>) -> String {
        let grammar = self.grammar;
        // The parts of a context-free symbol are written without their level, but their productions have it.
        let with_level = grammar.find(&Symbol::ContextFree(symbol)).unwrap_or(symbol);
        match &grammar[grammar.bare(symbol)] {
            Symbol::Sort(sort, _) => {
                self.mentioned.insert(sort);
                format!("pp-phrase({})", self.strategy(sort))
            }
            _ if matches!(grammar[symbol], Symbol::Lexical(_)) => "prettyprint-completion-aux".into(),
            Symbol::Class(_) | Symbol::CodePoints(_) => "pp-phrase(pp-character)".into(),
            &Symbol::Optional(inner) => format!("pp-optional({})", self.phrase(inner, None)),
            Symbol::List(list) => {
                let written = || list.separator.and_then(|separator| literal(grammar, separator));
                let separator = placeholder.map(|it| it.separator.clone()).or_else(written).unwrap_or(" ".into());
                let (element, on_line) = (self.phrase(list.element, None), separator.replace('\n', ""));
                let (kind, arguments) = match (separator.matches('\n').count(), placeholder) {
                    (0, Some(Placeholder { wrap: true, float: true, .. })) => ("HZ", stratego_string(&on_line)),
                    (0, Some(Placeholder { wrap: true, .. })) => ("HV", stratego_string(&on_line)),
                    (0, _) => ("H", stratego_string(&on_line)),
                    (newlines, _) if on_line.trim().is_empty() => ("V", format!("\"{}\"", newlines - 1)),
                    (newlines, _) => ("V", format!("\"{}\", {}", newlines - 1, stratego_string(on_line.trim_end()))),
                };
                format!("pp-elements(pp-{kind}-list({element} | {arguments}), {element})")
            }
            Symbol::Alternative(members) => {
                let members: Vec<String> = members.iter().map(|&member| self.phrase(member, None)).collect();
                format!("({})", members.join(" <+ "))
            }
            Symbol::Sequence(_) if let &[id, ..] = grammar.productions_of(with_level) => {
                let variables: Vec<String> = (0..grammar.child_positions(id).count()).map(variable).collect();
                let left = if variables.len() == 1 { variable(0) } else { application("", &variables) };
                let right = self.right_side(id, &one_line(grammar, id), "where");
                let boxes = (1..=variables.len()).map(|child| format!("b{child}"));
                format!(
                    "{{{}: ({left} -> {right})}}",
                    variables.iter().cloned().chain(boxes).collect::<Vec<_>>().join(", ")
                )
            }
            _ => "prettyprint-completion-aux".into(),
        }
    }
}

fn sort_name(grammar: &Grammar, symbol: SymbolId) -> Option<&str> {
    match &grammar[grammar.bare(symbol)] {
        Symbol::Sort(name, _) => Some(name),
        _ => None,
    }
}

fn literal(grammar: &Grammar, symbol: SymbolId) -> Option<String> {
    match &grammar[symbol] {
        Symbol::Literal(bytes) | Symbol::AnyCaseLiteral(bytes) => Some(decode_bytes(bytes).into()),
        _ => None,
    }
}

/// The template of a production that has none: one blank between its symbols.
fn one_line(grammar: &Grammar, id: ProductionId) -> Template {
    let item = |(index, symbol)| {
        let separator = match grammar[grammar.bare(symbol)] {
            Symbol::List(list) => list.separator.and_then(|separator| literal(grammar, separator)),
            _ => None,
        };
        let placeholder = Placeholder { index, separator: separator.unwrap_or(" ".into()), wrap: false, float: false };
        [TemplateItem::Blanks(1), TemplateItem::Placeholder(placeholder)]
    };
    let items = grammar.written_symbols(id).enumerate().flat_map(item).skip(1).collect();
    Template { lines: vec![TemplateLine { indent: 0, items }] }
}

/// Whether it is a bracket in all but name: it leaves no node, and injections lead from its child back to its sort.
/// As an injection it would print without end.
fn closes_cycle(grammar: &Grammar, id: ProductionId) -> bool {
    let Shape::Same(position) = grammar.shape(id) else { return false };
    let injected = |symbol| {
        let chains = grammar.productions_of(symbol).iter().copied();
        chains
            .filter(|&it| grammar.is_chain(it) && grammar.shape(it) == Shape::Same(0))
            .map(|it| grammar[it].symbols[0])
    };
    reachable([grammar[id].symbols[position]], injected).contains(&grammar[id].result)
}
