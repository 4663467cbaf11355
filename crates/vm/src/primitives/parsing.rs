//! Parsing text with a grammar, and AsFix parse trees.

use std::ops::Range;
use std::sync::Arc;

use stratego_base::{LineColumn, SourceFile};
use stratego_sdf::{
    Filters, GRAMMAR_EXTENSIONS, Grammar, Loader, ParseError, ParseOptions, ParseTree, Parser, Tree, area_in_file,
    location,
};
use stratego_term::{Foreign, Heap, Term, Trace, Tracer, abbreviated};

use super::string::text;
use super::system::{fail_with_message, read_to_end};
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("STRSGLR_open_parse_table", 1, open),
    Primitive::system("STRSGLR_load_grammar", 1, load),
    Primitive::stateful("STRSGLR_close_parse_table", 1, |context, args| {
        table(&mut context.heap, args[0]).or_fail()?.0 = None;
        Ok(Term::unit())
    }),
    Primitive::stateful("STRSGLR_is_parse_table_open", 1, |context, args| {
        table(&mut context.heap, args[0]).and_then(|table| table.0.as_ref()).map(|_| args[0]).or_fail()
    }),
    Primitive::stateful("STRSGLR_read_text", 2, |context, args| {
        let bytes = read_to_end(context, args[0])?;
        match parser_of(&mut context.heap, args[1])?.decode(&bytes) {
            Ok(decoded) => Ok(context.heap.string(&decoded)),
            Err(error) => {
                Err(context.parsing.record_failure(Failure::without_location("Parse error", error.to_string())))
            }
        }
    }),
    Primitive::stateful("STRSGLR_parse_string", 4, |context, args| parse(context, args, Product::Term)),
    Primitive::stateful("STRSGLR_parse_string_pt", 4, |context, args| parse(context, args, Product::ParseTree)),
    Primitive::stateful("STRSGLR_get_parse_error", 0, |context, _| {
        Ok(context.parsing.failure.as_ref().or_fail()?.to_term(&mut context.heap))
    }),
    Primitive::stateful("STRSGLR_get_parse_error_notes", 0, |context, _| {
        let notes = context.parsing.failure.iter().flat_map(|failure| &failure.notes);
        let notes: Vec<Term> = notes.map(|note| context.heap.string(note)).collect();
        Ok(context.heap.list(&notes))
    }),
    Primitive::stateful("STRSGLR_set_switch", 2, |context, args| {
        *context.parsing.switch(text(&args[0])?).or_fail()? = args[1].as_int().or_fail()? != 0;
        Ok(args[1])
    }),
    Primitive::stateful("STRSGLR_test_switch", 1, |context, args| {
        context.parsing.switch(text(&args[0])?).filter(|is_on| **is_on).map(|_| args[0]).or_fail()
    }),
    Primitive::pure("STRSGLR_implode_asfix", 1, |context, args| {
        let tree = ParseTree::from_term(args[0], &context.heap).or_fail()?;
        if let Some(pattern) = tree.malformed_pattern() {
            let (text, reason) = (&pattern.text, &pattern.reason);
            let message = format_args!("implode-asfix: the `ast` pattern `{text}` is malformed: {reason}");
            return Err(fail_with_message(context, message));
        }
        Ok(tree.implode(&mut context.heap))
    }),
    Primitive::pure("STRSGLR_yield", 1, |context, args| {
        let tree = ParseTree::from_term(args[0], &context.heap).or_fail()?;
        Ok(context.heap.string(&tree.text()))
    }),
    Primitive::pure("STRSGLR_anno_location", 1, |context, args| {
        annotate(context, args[0], |tree, heap| tree.annotate_positions(heap, location))
    }),
    Primitive::pure("STRSGLR_anno_position_info", 2, |context, args| {
        let area = |heap: &mut Heap, text: &SourceFile, span| area_in_file(heap, args[1], text, span);
        annotate(context, args[0], |tree, heap| tree.annotate_positions(heap, area))
    }),
    Primitive::pure("STRSGLR_anno_comments", 2, |context, args| {
        let sorts = args[1].to_vec().or_fail()?;
        let sorts = sorts.iter().map(text).collect::<Outcome<Vec<&str>>>()?;
        annotate(context, args[0], |tree, heap| tree.annotate_comments(heap, &sorts))
    }),
];

/// The settings of the parsing library, and its last error.
#[derive(Default)]
pub(crate) struct Parsing {
    filters: Filters,
    /// Overrides `filters`, which keep their values for when filtering is turned on again.
    is_unfiltered: bool,
    ambiguity_is_error: bool,
    /// Only the library reads this: it flattens the parse tree that it gets.
    wants_flat_trees: bool,
    failure: Option<Failure>,
}

struct Failure {
    summary: &'static str,
    message: String,
    /// The text with its path, and the bytes at fault.
    place: Option<(SourceFile, Range<usize>)>,
    notes: Vec<String>,
}

/// `None` once it is closed.
struct Table(Option<Parser>);

impl Foreign for Table {}

impl Trace for Table {
    fn trace(&mut self, _: &mut Tracer) {}
}

#[derive(Clone, Copy)]
enum Product {
    Term,
    ParseTree,
}

/// The parser behind `ParseTable(_)`.
fn parser_of(heap: &mut Heap, handle: Term) -> Outcome<&mut Parser> {
    let room = heap.room();
    match table(heap, handle) {
        Some(Table(Some(parser))) => {
            parser.set_room(room);
            Ok(parser)
        }
        Some(Table(None)) => Err(Stop::error("this parse table has been closed")),
        None => {
            Err(Stop::error(format!("not an open parse table: {}; use `open-parse-table`", abbreviated(handle, 60))))
        }
    }
}

/// Lends the parser together with the heap that it lives in.
pub(super) fn with_parser<T>(
    heap: &mut Heap,
    handle: Term,
    work: impl FnOnce(&mut Parser, &mut Heap) -> T,
) -> Outcome<T> {
    let idle = Parser::new(parser_of(heap, handle)?.grammar().clone());
    let mut parser = std::mem::replace(parser_of(heap, handle)?, idle);
    let result = work(&mut parser, heap);
    *parser_of(heap, handle)? = parser;
    Ok(result)
}

fn table(heap: &mut Heap, handle: Term) -> Option<&mut Table> {
    heap.foreign_mut(handle.as_named("ParseTable").map_or(handle, |[inner]| inner))
}

fn open(context: &mut Context, args: &[Term]) -> Outcome {
    /// About what the tables of one production come to take.
    const PRODUCTION_BYTES: usize = 4096;
    let grammar = Grammar::from_term(args[0])
        .map_err(|why| fail_with_message(context, format_args!("open-parse-table: {why}")))?;
    context.heap.note_external_bytes(grammar.production_ids().len() * PRODUCTION_BYTES);
    Ok(context.heap.new_foreign(Table(Some(Parser::new(grammar)))))
}

/// The table term for the grammar of a `.sdf`, `.def`, `.sdf3` or `.tbl` path. Fails quietly if there is no such grammar.
fn load(context: &mut Context, args: &[Term]) -> Outcome {
    let named = context.os_path(args[0])?;
    let is_grammar =
        named.extension().is_some_and(|extension| GRAMMAR_EXTENSIONS.iter().any(|known| extension == *known));
    let paths = if is_grammar {
        vec![named]
    } else {
        GRAMMAR_EXTENSIONS.iter().map(|extension| named.with_extension(extension)).collect()
    };
    let path = paths.iter().find(|path| path.is_file()).or_fail()?;
    let mut loader = Loader::new(Vec::new());
    let grammar = loader.load(path).map_err(|error| {
        let place = error.span().map_or(String::new(), |span| {
            let LineColumn { line, column } = loader.sources.line_column(span);
            format!("{}:{line}:{column}: ", loader.sources.file(span.file).name())
        });
        Stop::error(format!("{place}{}", error.title))
    });
    Ok(grammar?.to_term(&mut context.heap))
}

/// Takes a text, a table, a start sort or `None()`, and a path.
fn parse(context: &mut Context, args: &[Term], product: Product) -> Outcome {
    let (input, path) = (text(&args[0])?, text(&args[3])?);
    let start = args[2].as_named("Some").map_or(args[2], |[sort]| sort);
    let start = if start.as_named::<0>("None").is_some() { None } else { Some(text(&start)?) };
    let Context { heap, parsing, .. } = context;
    let options = ParseOptions { start, filters: parsing.active_filters() };
    let placed = |summary, message, span, notes| Failure {
        summary,
        message,
        place: Some((SourceFile::new(path, input), span)),
        notes,
    };
    let parse = match product {
        Product::Term => Parser::parse,
        Product::ParseTree => Parser::parse_for_asfix,
    };
    let tree = parse(parser_of(heap, args[1])?, input, &options).map_err(|error| {
        parsing.record_failure(match &error {
            ParseError::Syntax(syntax) => {
                let expected = syntax.expectation().filter(|_| syntax.unfinished.is_none());
                placed("Parse error", error.to_string(), syntax.offset..syntax.offset, Vec::from_iter(expected))
            }
            ParseError::NoSuchStart { .. } | ParseError::TooLarge => {
                Failure::without_location("Parse error", error.to_string())
            }
        })
    })?;
    if let Some(ambiguity) = parsing.ambiguity_is_error.then(|| tree.ambiguity()).flatten() {
        let notes = tree.describe_readings(&ambiguity).0;
        return Err(parsing.record_failure(placed("Ambiguity", ambiguity.to_string(), ambiguity.span, notes)));
    }
    let Product::ParseTree = product else { return Ok(context.parsed_term(&tree, path)) };
    with_parser(heap, args[1], |parser, heap| parser.to_asfix(tree, options.filters, heap))
}

fn annotate(context: &mut Context, term: Term, annotate: impl FnOnce(&mut ParseTree, &mut Heap)) -> Outcome {
    let mut tree = ParseTree::from_term(term, &context.heap).or_fail()?;
    annotate(&mut tree, &mut context.heap);
    Ok(tree.into_term(&mut context.heap))
}

impl Context {
    /// The abstract term of a tree, with origins in a file of this name if the program tracks them.
    pub fn parsed_term(&mut self, tree: &Tree, name: &str) -> Term {
        self.heap.with_working_space(tree.bytes(), |heap| match self.tracks_origins {
            true => tree.to_term_with_origins(heap, Arc::new(tree.source_file(name))),
            false => tree.to_term(heap),
        })
    }
}

impl Parsing {
    fn active_filters(&self) -> Filters {
        const NONE: Filters = Filters {
            reject: false,
            priority: false,
            preference: false,
            preference_count: false,
            injection_count: false,
        };
        if self.is_unfiltered { NONE } else { self.filters }
    }

    fn switch(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "ambiguity-is-error" => &mut self.ambiguity_is_error,
            "unfiltered" => &mut self.is_unfiltered,
            "asfix2me" => &mut self.wants_flat_trees,
            "reject" => &mut self.filters.reject,
            "priority" => &mut self.filters.priority,
            "direct-eagerness" => &mut self.filters.preference,
            "eagerness" => &mut self.filters.preference_count,
            "injection-count" => &mut self.filters.injection_count,
            _ => return None,
        })
    }

    fn record_failure(&mut self, failure: Failure) -> Stop {
        self.failure = Some(failure);
        Stop::Fail
    }
}

impl Failure {
    fn without_location(summary: &'static str, message: String) -> Failure {
        Failure { summary, message, place: None, notes: Vec::new() }
    }

    fn to_term(&self, heap: &mut Heap) -> Term {
        let message = heap.string(&self.message);
        let subject = match &self.place {
            Some((text, span)) => {
                let path = heap.string(text.name());
                let area = area_in_file(heap, path, text, span.clone());
                heap.named("localized", &[message, area])
            }
            None => heap.named("subject", &[message]),
        };
        let parts = [heap.string(self.summary), heap.list(&[subject])];
        heap.named("error", &parts)
    }
}
