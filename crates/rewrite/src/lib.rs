//! Turns a rewritten term back into its source text, with the comments and the layout. It knows no grammar formalism:
//! all that depends on the language is behind [`Language`].
//!
//! Take the rule `|[ twice(e) ]| -> |[ 2 * e ]|` and the text `f( twice(a+b) /* why */, c )`.
//!
//! 1. Parsing gives a term with origins, and an [`Outline`] of the text: the span and the shape of each phrase.
//! 2. The strategy gives a new term. [`changes`] takes it apart as far as the subterms that are still those of the
//!    parser: `f`, `a+b` and `c`.
//! 3. [`render`] finds a *model* for each other phrase: a text of the same shape, whose literals and layout are copied
//!    around the new parts. The call of `f` is its own model. The product has none in the file, and gets the rule's
//!    [quotation](Quotations). Without that, the language would be asked for a sample.
//! 4. The language says that a sum needs brackets in a product, so the text is `f( 2 * (a+b) /* why */, c )`.
//! 5. [`encoding`] takes the bytes of what was copied from the old file, and encodes the rest.
//! 6. [`verify`] parses those bytes. If they do not give the new term, it tries more brackets, and then gives up.
//!
//! This crate serves the other Stratego crates and has no stable API.

mod changes;
pub mod codes;
mod comments;
mod document;
mod encoding;
mod language;
mod outline;
mod quotations;
mod render;
mod verify;

pub use document::{Document, Refusal, textual_change};
pub use encoding::Encoding;
pub use language::{Comment, Enclosure, Form, Language, Slot};
pub use outline::{NodeId, Outline, Shape};
pub use quotations::Quotations;
