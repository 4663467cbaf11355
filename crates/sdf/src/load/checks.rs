//! Warnings about a grammar that loads, but probably does not mean what its author did.
//!
//! Every command that loads a grammar shows them, so what working grammars often do on purpose is opt-in.

use fxhash::FxHashSet;
use stratego_base::{Diagnostic, SourceMap, Span, suggest};

use crate::grammar::{CharClass, Dialect, Level, MalformedPattern, Origin, ProductionId, Shape, Symbol, SymbolId};
use crate::graph::{Components, reachable};
use crate::outline::{ModuleOutline, WrittenProduction};
use crate::{Grammar, codes};

/// `parameters` are those of the main module, which stand for sorts that another module will define.
pub(super) fn check(
    grammar: &Grammar,
    outlines: &[ModuleOutline],
    parameters: &[String],
    sources: &SourceMap,
) -> Vec<Diagnostic> {
    let start = grammar.find(&Symbol::Start);
    let roots: Vec<SymbolId> = start.map_or_else(|| grammar.symbol_ids().collect(), |start| vec![start]);
    let used = reachable(roots.iter().copied().chain(grammar.optional_layout()), |symbol| parts(grammar, symbol));
    let in_terms = reachable(roots, |symbol| {
        let builds = |&&id: &&ProductionId| !grammar[id].attributes.reject && !matches!(grammar.shape(id), Shape::Text);
        let productions = grammar.productions_of(symbol).iter().filter(builds);
        productions.flat_map(|&id| grammar.child_positions(id).map(move |position| grammar[id].symbols[position]))
    });
    let checker = Checker { grammar, outlines, sources, used, in_terms };
    let mut warnings = checker.undefined_sorts(parameters);
    warnings.extend(checker.unused_sorts());
    let declared: FxHashSet<ProductionId> = checker.productions().map(|production| production.id).collect();
    let spells_utf8 = checker.spells_utf8();
    for id in grammar.production_ids() {
        let Some(span) = grammar[id].span else { continue };
        warnings.extend(checker.malformed_pattern(id, span));
        warnings.extend(checker.class_that_cannot_match(id, span, spells_utf8));
        warnings.extend(match declared.contains(&id) {
            true => checker.missing_constructor(id, span),
            false => checker.only_in_a_priority(id, span),
        });
    }
    warnings.extend(checker.productions().filter_map(|production| checker.ignored_constructor(production)));
    warnings
}

fn parts(grammar: &Grammar, symbol: SymbolId) -> impl Iterator<Item = SymbolId> {
    grammar.productions_of(symbol).iter().flat_map(|&id| grammar[id].symbols.iter().copied())
}

struct Checker<'a> {
    grammar: &'a Grammar,
    outlines: &'a [ModuleOutline],
    sources: &'a SourceMap,
    /// What the start symbols lead to, or everything if there are none.
    used: FxHashSet<SymbolId>,
    /// Of those, the ones whose phrases become terms.
    in_terms: FxHashSet<SymbolId>,
}

impl<'a> Checker<'a> {
    fn productions(&self) -> impl Iterator<Item = &'a WrittenProduction> + use<'a> {
        self.outlines.iter().flat_map(|module| &module.productions)
    }

    fn sort_name(&self, symbol: SymbolId) -> Option<&'a str> {
        if let Symbol::Sort(name, _) = &self.grammar[self.grammar.bare(symbol)] { Some(name) } else { None }
    }

    fn is_defined(&self, symbol: SymbolId) -> bool {
        self.grammar.productions_of(symbol).iter().map(|&id| &self.grammar[id]).any(|production| {
            match production.origin {
                Origin::Lexical => self.is_defined(production.symbols[0]),
                Origin::Placeholder => false,
                _ => !production.attributes.reject,
            }
        })
    }

    /// Each is reported once, at a use that a text can reach if there is one.
    fn undefined_sorts(&self, parameters: &[String]) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        let starts =
            self.outlines.iter().flat_map(|module| &module.start_symbols).map(|&(symbol, span)| (true, symbol, span));
        let mut uses: Vec<(bool, SymbolId, Span)> = starts.collect();
        for written in self.productions() {
            let is_reached = self.used.contains(&grammar[written.id].result);
            uses.extend(grammar[written.id].symbols.iter().map(|&symbol| (is_reached, symbol, written.span)));
        }
        let restricted = self.outlines.iter().flat_map(|module| &module.restricted);
        uses.extend(restricted.map(|&(symbol, span)| (true, symbol, span)));
        uses.sort_by_key(|&(is_reached, ..)| !is_reached);
        let mut seen = FxHashSet::default();
        let mut warnings = Vec::new();
        for (is_reached, symbol, span) in uses {
            // Looks through lists, optionals and the like, whose productions are generated.
            let mut waiting = vec![symbol];
            while let Some(symbol) = waiting.pop() {
                match self.sort_name(symbol) {
                    _ if !seen.insert(symbol) => {}
                    Some(name) if self.is_defined(symbol) || parameters.iter().any(|parameter| parameter == name) => {}
                    Some(name) => {
                        warnings.push(Diagnostic { is_opt_in: !is_reached, ..self.undefined_sort(symbol, name, span) })
                    }
                    None => {
                        let generated =
                            grammar.productions_of(symbol).iter().filter(|&&id| grammar[id].origin != Origin::Written);
                        let own =
                            generated.filter(|&&id| !matches!(grammar[id].origin, Origin::Lexical | Origin::Variable));
                        waiting.extend(own.flat_map(|&id| &grammar[id].symbols));
                    }
                }
            }
        }
        warnings
    }

    fn undefined_sort(&self, symbol: SymbolId, name: &str, within: Span) -> Diagnostic {
        let grammar = self.grammar;
        let title = format!("no production gives the sort `{}`", grammar.symbol_name(symbol));
        let warning = Diagnostic::warning(&codes::UNDEFINED_SORT, title).label(self.word_in(within, name), "used here");
        let defined =
            || grammar.symbol_ids().filter(|&other| self.sort_name(other).is_some() && self.is_defined(other));
        if defined().any(|other| grammar.bare(other) == grammar.bare(symbol)) {
            return warning.note(match grammar[symbol] {
                Symbol::Lexical(_) => "it has productions, but a lexical section sees only lexical ones",
                Symbol::ContextFree(_) => "it has kernel productions, which give another symbol unless they say `-CF`",
                _ => "it has productions, but kernel syntax must name their level, `-CF` or `-LEX`",
            });
        }
        match suggest::closest(name, defined().filter_map(|other| self.sort_name(other))) {
            Some(similar) if self.sources.text(self.word_in(within, name)) == name => warning.did_you_mean(similar),
            Some(similar) => warning.help(format!("did you mean `{similar}`?")),
            None => warning.help("define it, or import the module that does"),
        }
    }

    /// Where a sort is named in a production. After a renaming it may not be found, and all of the production will do.
    fn word_in(&self, span: Span, word: &str) -> Span {
        let text = self.sources.text(span);
        let is_part = |character: char| character.is_alphanumeric() || "_\".".contains(character);
        let mut found = text.match_indices(word).map(|(offset, _)| offset);
        let whole = found
            .find(|&offset| !text[..offset].ends_with(is_part) && !text[offset + word.len()..].starts_with(is_part));
        whole.map_or(span, |offset| {
            Span::new(span.file, span.range().start + offset..span.range().start + offset + word.len())
        })
    }

    /// A sort that only unused sorts use is not reported too.
    fn unused_sorts(&self) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        let is_unused = |symbol: SymbolId| self.sort_name(symbol).is_some() && !self.used.contains(&symbol);
        let defining = self.productions().filter(|written| !written.attributes.reject);
        let mut unused: Vec<(SymbolId, Span)> =
            defining.map(|written| (grammar[written.id].result, written.span)).collect();
        unused.retain(|&(symbol, _)| is_unused(symbol));
        if unused.is_empty() {
            return Vec::new();
        }
        let edges: Vec<Vec<usize>> =
            grammar.symbol_ids().map(|symbol| parts(grammar, symbol).map(SymbolId::index).collect()).collect();
        let components = Components::new(&edges);
        unused.sort_by_key(|&(symbol, _)| std::cmp::Reverse(components.of[symbol.index()]));
        let mut covered = self.used.clone();
        let mut warnings = Vec::new();
        for (symbol, span) in unused {
            if !covered.contains(&symbol) {
                let below = reachable([symbol], |symbol| parts(grammar, symbol).filter(|part| !covered.contains(part)));
                covered.extend(below);
                let title = format!("the sort `{}` is never used", grammar.symbol_name(symbol));
                warnings.push(
                    Diagnostic::warning(&codes::UNUSED_SORT, title).label(span, "no start symbol leads here").opt_in(),
                );
            }
        }
        warnings
    }

    fn malformed_pattern(&self, id: ProductionId, span: Span) -> Option<Diagnostic> {
        let MalformedPattern { text, reason } = self.grammar.malformed_pattern(id)?;
        let warning =
            Diagnostic::warning(&codes::MALFORMED_PATTERN, format!("the `ast` pattern `{text}` is malformed"));
        Some(warning.label(span, reason).note("a text that uses this production is an error"))
    }

    /// Whether nothing says what the production is for.
    fn is_anonymous(&self, id: ProductionId) -> bool {
        let (production, attributes) = (&self.grammar[id], &self.grammar[id].attributes);
        let has_term =
            attributes.constructor.is_some() || attributes.ast.is_some() || attributes.malformed_ast.is_some();
        production.origin == Origin::Written && !has_term && !attributes.bracket && !attributes.reject
    }

    /// To define a production in a priority is allowed, but then it has a constructor there.
    fn only_in_a_priority(&self, id: ProductionId, span: Span) -> Option<Diagnostic> {
        let grammar = self.grammar;
        if !self.is_anonymous(id) || matches!(grammar.shape(id), Shape::Variable(_)) {
            return None;
        }
        let name = grammar.production_name(id);
        let warning =
            Diagnostic::warning(&codes::UNKNOWN_REFERENCE, format!("no syntax section has the production `{name}`"))
                .label(span, "so this priority adds it to the grammar, without a constructor");
        let siblings = self.productions().filter(|written| grammar[written.id].result == grammar[id].result);
        let declared: Vec<String> = siblings.map(|written| grammar.production_name(written.id)).collect();
        // Grammars do declare injections that way on purpose.
        let warning = Diagnostic { is_opt_in: grammar.is_injection(id), ..warning };
        let similar = suggest::closest(&name, declared.iter().map(String::as_str));
        Some(similar.into_iter().fold(warning, |warning, similar| warning.help(format!("did you mean `{similar}`?"))))
    }

    fn missing_constructor(&self, id: ProductionId, span: Span) -> Option<Diagnostic> {
        let (grammar, production) = (self.grammar, &self.grammar[id]);
        if !self.is_anonymous(id) || !self.in_terms.contains(&production.result) || grammar.is_layout(production.result)
        {
            return None;
        }
        let has_word = production.symbols.iter().any(|&symbol| {
            matches!(&grammar[symbol], Symbol::Literal(text) | Symbol::AnyCaseLiteral(text) if text.iter().any(u8::is_ascii_alphabetic))
        });
        let label = match grammar.shape(id) {
            Shape::Same(_) if has_word && production.symbols.len() > 1 => {
                "its term is that of its child, as if the words were not there"
            }
            Shape::Application(_) => "its term is a tuple",
            _ => return None,
        };
        let warning =
            Diagnostic::warning(&codes::MISSING_CONSTRUCTOR, "this production has no constructor").label(span, label);
        Some(match production.dialect {
            Dialect::Sdf2 => warning.help("add `{cons(\"Name\")}`, or `{bracket}` if it only groups"),
            // Both are part of SDF3's design, and common.
            Dialect::Sdf3 => warning.help("write `Sort.Name = ..`, or add `{bracket}` if it only groups").opt_in(),
        })
    }

    fn ignored_constructor(&self, written: &WrittenProduction) -> Option<Diagnostic> {
        let (first, own) = (&self.grammar[written.id], written.attributes.constructor.as_ref()?);
        let warning = || Diagnostic::warning(&codes::IGNORED_CONSTRUCTOR, format!("no text parses as `{own}`"));
        if written.level == Level::Lexical {
            return Some(warning().label(written.span, "a lexical production always gives a string").opt_in());
        }
        let kept =
            first.attributes.constructor.as_ref().filter(|&kept| kept != own && first.span != Some(written.span))?;
        Some(
            warning()
                .label(written.span, format!("this has the same symbols as `{kept}`"))
                .label(first.span?, "which comes first"),
        )
    }

    /// Whether some class has only continuation bytes, which shows that the author knows how text is encoded.
    fn spells_utf8(&self) -> bool {
        let is_continuation = |class: CharClass| {
            class != CharClass::default() && class.difference(CharClass::range(0x80, 0xBF)) == CharClass::default()
        };
        self.grammar
            .symbol_ids()
            .any(|symbol| matches!(self.grammar[symbol], Symbol::Class(class) if is_continuation(class)))
    }

    fn class_that_cannot_match(&self, id: ProductionId, span: Span, spells_utf8: bool) -> Option<Diagnostic> {
        let grammar = self.grammar;
        let mut waiting = grammar[id].symbols.clone();
        while let Some(symbol) = waiting.pop() {
            grammar[symbol].for_each_part(|part| waiting.push(part));
            let Symbol::Class(class) = grammar[symbol] else { continue };
            let has_any = |first, last| class.intersection(CharClass::range(first, last)) != CharClass::default();
            let has_every_continuation = CharClass::range(0x80, 0xBF).difference(class) == CharClass::default();
            let (title, help) = if has_any(CharClass::END, CharClass::END) {
                (
                    "`\\EOF` matches nothing in a production",
                    "write `-> End` in lexical syntax, and the restriction `End -/- ~[]`",
                )
            } else if has_any(0xC0, 0xFF) && !has_every_continuation && !spells_utf8 {
                (
                    "a class of SDF2 matches bytes, and text is parsed as UTF-8",
                    "use literals such as \"é\", `[\\128-\\255]+` for all that is not ASCII, or SDF3",
                )
            } else {
                continue;
            };
            return Some(
                Diagnostic::warning(&codes::UNMATCHABLE_CLASS, title)
                    .label(span, format!("this has the class `{class}`"))
                    .help(help),
            );
        }
        None
    }
}
