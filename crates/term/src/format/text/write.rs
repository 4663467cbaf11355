//! Writing ATerm text, byte for byte as the ATerm library does.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use crate::format::walk::{Buffered, Visitor, walk};
use crate::{Symbol, Term, View};

pub fn write(term: Term, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = TextWriter(Buffered::new(out));
    walk(term, &mut writer)?;
    writer.0.pass_on()
}

struct TextWriter<'a>(Buffered<'a>);

impl Visitor for TextWriter<'_> {
    #[inline(always)]
    fn open(&mut self, term: Term) -> io::Result<bool> {
        self.0.pass_on_if_full()?;
        Ok(push_opening(&mut self.0.bytes, term) || term.is_annotated())
    }

    #[inline]
    fn separate(&mut self, _written: usize) -> bool {
        self.0.bytes.push(b',');
        true
    }

    #[inline]
    fn close(&mut self, term: Term) {
        push_closing(&mut self.0.bytes, term);
    }

    fn open_annotations(&mut self) {
        self.0.bytes.push(b'{');
    }

    fn close_annotations(&mut self) {
        self.0.bytes.push(b'}');
    }
}

/// Writes what comes before a term's children, and says whether it has any. If not, that was all of its body.
#[inline(always)]
pub fn push_opening(out: &mut Vec<u8>, term: Term) -> bool {
    match term.view() {
        View::Appl(symbol, children) => {
            let name = symbol.name();
            if symbol.is_quoted() {
                push_quoted(out, name);
            } else if name.starts_with('<') && symbol == Symbol::placeholder() {
                out.push(b'<');
                return true;
            } else {
                push_short(out, name.as_bytes());
            }
            if !children.is_empty() {
                out.push(b'(');
                return true;
            } else if name.is_empty() {
                out.extend_from_slice(b"()");
            }
        }
        View::List(_) if term.is_nil() => out.extend_from_slice(b"[]"),
        View::List(_) => {
            out.push(b'[');
            return true;
        }
        View::Int(value) => push_int(out, value),
        View::String(text) => push_quoted(out, text),
        View::Real(value) => out.extend_from_slice(format_real(value).as_bytes()),
        View::Opaque => push_int(out, term.foreign_serial().map_or(0, i64::from)),
    }
    false
}

/// Writes the bracket after a term's children, if it has any.
#[inline]
pub fn push_closing(out: &mut Vec<u8>, term: Term) {
    match term.as_appl() {
        Some((_, [])) => {}
        Some((symbol, [_])) if symbol == Symbol::placeholder() => out.push(b'>'),
        Some(_) => out.push(b')'),
        None => out.extend(term.as_cons().map(|_| b']')),
    }
}

#[inline]
pub fn push_int(out: &mut Vec<u8>, value: i64) {
    push_short(out, itoa::Buffer::new().format(value).as_bytes());
}

/// For a few bytes, a call of `memcpy` costs more than a loop.
#[inline(always)]
fn push_short(out: &mut Vec<u8>, bytes: &[u8]) {
    if bytes.len() <= 8 { bytes.iter().for_each(|&byte| out.push(byte)) } else { out.extend_from_slice(bytes) }
}

/// A string as ATerm text has it: in quotes, with escapes.
pub fn quote_string(text: &str) -> String {
    let mut quoted = Vec::with_capacity(text.len() + 2);
    push_quoted(&mut quoted, text);
    String::from_utf8_lossy(&quoted).into_owned()
}

#[inline]
fn push_quoted(out: &mut Vec<u8>, text: &str) {
    let mut rest = text.as_bytes();
    out.push(b'"');
    while let Some(special) = rest.iter().position(|byte| matches!(byte, b'"' | b'\\' | b'\n' | b'\r' | b'\t')) {
        let escape = match rest[special] {
            b'\n' => b'n',
            b'\r' => b'r',
            b'\t' => b't',
            other => other,
        };
        out.extend_from_slice(&rest[..special]);
        out.extend_from_slice(&[b'\\', escape]);
        rest = &rest[special + 1..];
    }
    push_short(out, rest);
    out.push(b'"');
}

/// As C's `%.15e`.
pub fn format_real(value: f64) -> String {
    scientific(value, 15)
}

/// As [`format_real`], with one more digit for the reals that need it to be read back unchanged.
pub fn format_exact_real(value: f64) -> String {
    let text = format_real(value);
    if text.parse() == Ok(value) { text } else { scientific(value, 16) }
}

fn scientific(value: f64, decimals: usize) -> String {
    let mut text = String::with_capacity(32);
    _ = write!(text, "{value:.decimals$e}");
    let Some(exponent) = text.rfind('e').map(|e| e + 1) else { return text.to_lowercase() };
    if !text[exponent..].starts_with('-') {
        text.insert(exponent, '+');
    }
    if text.len() == exponent + 2 {
        text.insert(exponent + 1, '0');
    }
    text
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write(*self, &mut ToFormatter(f)).map_err(|_| fmt::Error)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

struct ToFormatter<'a, 'b>(&'a mut fmt::Formatter<'b>);

impl Write for ToFormatter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_str(str::from_utf8(bytes).map_err(io::Error::other)?).map_err(io::Error::other)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
