//! A file from its bytes to its new bytes.

use std::ops::Range;
use std::sync::Arc;

use stratego_base::{Diagnostic, FileId, SourceFile, SourceMap, Span};
use stratego_term::{Heap, Term, abbreviated};

use crate::changes::{Changes, Unwritable};
use crate::comments::Comments;
use crate::encoding::Decoder;
use crate::render::{Job, render};
use crate::verify::{Brackets, Misreading, misreadings};
use crate::{Encoding, Language, NodeId, Outline, Quotations, Slot, codes};

/// How much of a term a message shows.
const WIDTH: usize = 200;

/// A file that has been parsed.
pub struct Document<'a> {
    bytes: &'a [u8],
    decoder: Decoder,
    file: Arc<SourceFile>,
}

/// Why a file is not rewritten, and the texts that this points into.
pub type Refusal = Box<(Diagnostic, SourceMap)>;

impl<'a> Document<'a> {
    /// Also gives the term, with origins. `name` is what messages call the file.
    pub fn parse(
        language: &mut dyn Language,
        heap: &mut Heap,
        name: &str,
        bytes: &'a [u8],
        encoding: Option<Encoding>,
    ) -> Result<(Document<'a>, Term), Refusal> {
        let keeps_carriage_returns = language.reads_carriage_returns();
        let mut parse = |legacy| {
            let decoder = Decoder { legacy, keeps_carriage_returns };
            let text = decoder.decode(bytes).map_err(|cause| {
                Box::new((
                    Diagnostic::error(&codes::ENCODING, format!("cannot read {name}: {cause}")),
                    SourceMap::new(),
                ))
            })?;
            let document = Document { bytes, decoder, file: Arc::new(SourceFile::new(name, text)) };
            match language.parse(heap, document.file.clone()) {
                Ok(term) => Ok((document, term)),
                Err(diagnostic) => Err(document.refusal(diagnostic)),
            }
        };
        parse(encoding).or_else(|refusal| {
            // In Shift JIS and its kin, half of a character may look like a backslash or a bracket.
            let guess = encoding.is_none().then(|| Encoding::guess(bytes)).flatten().filter(|it| it.is_multi_byte());
            guess.and_then(|guess| parse(Some(guess)).ok()).ok_or(refusal)
        })
    }

    /// The file with `new` in place of `old`, which is the term that parsing gave. `None` if no byte changes.
    pub fn rewritten(
        &self,
        language: &mut dyn Language,
        heap: &Heap,
        (old, new): (Term, Term),
        quotations: &Quotations,
    ) -> Result<Option<Vec<u8>>, Refusal> {
        if old == new {
            return Ok(None);
        }
        let slot = language.root_slot(new);
        let Some((source, outline, root)) = outline_of(heap, old).and_then(|(s, it, _)| Some((s, it, it.root()?)))
        else {
            return Err(self.unwritable(language, None, &Unwritable { term: new, slot, near: None }));
        };
        let changes = Changes::of(language, heap, (source, outline), (new, slot))
            .map_err(|error| self.unwritable(language, Some(outline), &error))?;
        let (comments, extent) = (Comments::of(outline, language), 0..outline.text().len());
        let mut first_failure = None;
        // A quotation may be of another language, or have a comment of Stratego's. After that, blanks may help.
        let styles = [(Some(quotations), false), (None, false), (None, true)];
        for (quotations, always_separates) in styles.into_iter().skip(quotations.is_empty().into()) {
            let mut brackets = Brackets::default();
            let failure = loop {
                let (old, comments, changes, bracketed) = (outline, &comments, &changes, &brackets.chosen);
                let job = Job {
                    old,
                    comments,
                    changes,
                    replaced: root,
                    extent: &extent,
                    quotations,
                    bracketed,
                    always_separates,
                };
                let output = render(language, job).map_err(|error| self.unwritable(language, Some(outline), &error))?;
                let bytes = self.decoder.encode(self.bytes, &output).map_err(|cause| self.unencodable(&cause))?;
                drop(output);
                let text = self.decoder.decode(&bytes).map_err(|cause| self.unencodable(&cause))?;
                let mut scratch = Heap::new();
                let found = match language.parse_again(&mut scratch, &text) {
                    Ok(read) => misreadings(language, changes, read),
                    Err(diagnostic) => break self.syntax_failure(diagnostic, &text),
                };
                let Some(first) = found.first() else { return Ok((bytes != self.bytes).then_some(bytes)) };
                let failure = first_failure.take().unwrap_or_else(|| self.misread(outline, changes, first));
                if !brackets.advance(language, changes, &found) {
                    break failure;
                }
                first_failure = Some(failure);
            };
            first_failure.get_or_insert(failure);
        }
        Err(first_failure.expect("a style was tried"))
    }

    fn syntax_failure(&self, mut diagnostic: Diagnostic, text: &str) -> Refusal {
        let mut sources = SourceMap::new();
        sources.add(format!("{} (new text)", self.file.name()), text);
        diagnostic.title = format!("the new text does not parse: {}", diagnostic.title);
        diagnostic.code = &codes::MISREAD;
        Box::new((diagnostic.note("a rule may have built a string that is no valid token"), sources))
    }

    fn misread(&self, outline: &Outline, changes: &Changes, Misreading { phrase, read }: &Misreading) -> Refusal {
        let diagnostic = Diagnostic::error(&codes::MISREAD, "the new text would not mean the new term")
            .label(place(Some(outline), changes.nearest_node(*phrase)), "in what replaces this")
            .note(format!("the term has `{}`", abbreviated(changes[*phrase].term, WIDTH)))
            .note(format!("its text reads as `{}`", abbreviated(*read, WIDTH)));
        self.refusal(diagnostic)
    }

    fn unwritable(&self, language: &dyn Language, outline: Option<&Outline>, error: &Unwritable) -> Refusal {
        let diagnostic = Diagnostic::error(&codes::NO_TEXT, describe(language, error));
        self.refusal(diagnostic.label(place(outline, error.near), "in what replaces this"))
    }

    fn unencodable(&self, cause: &str) -> Refusal {
        let diagnostic = Diagnostic::error(&codes::ENCODING, format!("{}: {cause}", self.file.name()));
        let help = self.decoder.legacy.is_none().then(|| "name the file's encoding with `--encoding`".into());
        self.refusal(Diagnostic { help: help.into_iter().collect(), ..diagnostic })
    }

    fn refusal(&self, diagnostic: Diagnostic) -> Refusal {
        let mut sources = SourceMap::new();
        sources.add(self.file.name(), self.file.text());
        Box::new((diagnostic, sources))
    }
}

/// The text for `new` in place of the origin of `old`, and the span that it replaces. Unlike a whole file, it is not
/// parsed again. `slot` is where `old` stands.
pub fn textual_change(
    language: &mut dyn Language,
    heap: &Heap,
    (old, new): (Term, Term),
    slot: Slot,
) -> Result<(Range<usize>, String), String> {
    let (source, outline, node) = outline_of(heap, old).ok_or("the old term has no origin in a parsed text")?;
    let changes = Changes::of(language, heap, (source, outline), (new, slot)).map_err(|it| describe(language, &it))?;
    let comments = Comments::of(outline, language);
    let extent = if outline.parent(node).is_none() { 0..outline.text().len() } else { outline.outer_span(node) };
    let job = Job {
        old: outline,
        comments: &comments,
        changes: &changes,
        replaced: node,
        extent: &extent,
        quotations: None,
        bracketed: &Default::default(),
        always_separates: false,
    };
    let output = render(language, job).map_err(|error| describe(language, &error))?;
    Ok((extent, output.text))
}

/// The handle and the outline of the text that a term comes from, and its node.
fn outline_of(heap: &Heap, term: Term) -> Option<(Term, &Outline, NodeId)> {
    let origin = term.origin()?;
    let outline = heap.source(origin.source)?.details::<Outline>()?;
    Some((origin.source, outline, outline.node_of_origin(origin.phrase)?))
}

fn describe(language: &dyn Language, error: &Unwritable) -> String {
    format!("`{}` cannot be written as `{}`", abbreviated(error.term, WIDTH), language.slot_name(error.slot))
}

fn place(outline: Option<&Outline>, node: Option<NodeId>) -> Span {
    Span::new(FileId::default(), outline.zip(node).map_or(0..0, |(outline, node)| outline.span(node)))
}
