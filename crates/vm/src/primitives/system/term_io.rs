//! Terms on streams and in strings.

use std::io::{self, Write};

use stratego_base::decode_bytes;
use stratego_term::{Format, Heap, OutOfMemory, ReadError, Term, read_term, read_term_prefix, work, write_term};

use super::input::Input;
use super::{fail_with_message, stream};
use crate::primitives::string::{codes, text};
use crate::{Context, OrFail, Outcome, Primitive, Stop};

pub(crate) const PRIMITIVES: &[Primitive] = &[
    Primitive::stateful("SSL_print", 2, |context, args| print(context, args, "")),
    Primitive::stateful("SSL_printnl", 2, |context, args| print(context, args, "\n")),
    Primitive::stateful("SSL_write_term_to_stream_text", 2, |context, args| write(context, args, Format::Text)),
    Primitive::stateful("SSL_write_term_to_stream_taf", 2, |context, args| write(context, args, Format::Taf)),
    Primitive::stateful("SSL_write_term_to_stream_saf", 2, |context, args| write(context, args, Format::Saf)),
    Primitive::stateful("SSL_write_term_to_stream_baf", 2, |context, args| write(context, args, Format::Baf)),
    Primitive::pure("SSL_write_term_to_string", 1, |context, args| {
        let text = encoded(&context.heap, args[0], Format::Text)?;
        Ok(context.heap.string(&decode_bytes(&text)))
    }),
    Primitive::pure("SSL_write_term_to_shared_string", 1, |context, args| {
        let text = encoded(&context.heap, args[0], Format::Taf)?;
        Ok(codes(&mut context.heap, &decode_bytes(&text)))
    }),
    Primitive::pure("SSL_write_term_to_binary_string", 1, |context, args| {
        let bytes = encoded(&context.heap, args[0], Format::Baf)?.into_iter().rev();
        Ok(bytes.fold(Term::nil(), |rest, byte| context.heap.cons(Term::int(byte.cast_signed().into()), rest)))
    }),
    Primitive::stateful("SSL_read_term_from_string", 1, |context, args| {
        let read = read_term_prefix(&mut context.heap, text(&args[0])?.as_bytes());
        read.map(|(term, _)| term).map_err(|error| malformed(context, &error, "read-from-string"))
    }),
    Primitive::stateful("SSL_read_term_from_stream", 1, |context, args| read(context, args[0], next_term)),
    Primitive::stateful("SSL_read_term_from_file", 1, |context, args| read(context, args[0], read_single_term)),
];

/// Strings as they are, other terms as ATerm text.
fn print(context: &mut Context, args: &[Term], end: &str) -> Outcome {
    let terms = args[1].elements().or_fail()?;
    stream::write(context, args[0], |out| {
        for term in terms {
            match term.as_str() {
                Some(text) => {
                    work::spend(1 + text.len() / 4);
                    out.write_all(text.as_bytes())?;
                }
                None => write_term(term, Format::Text, out)?,
            }
        }
        out.write_all(end.as_bytes())
    })
}

fn write(context: &mut Context, args: &[Term], format: Format) -> Outcome {
    stream::write(context, args[0], |out| write_term(args[1], format, out))
}

fn encoded(heap: &Heap, term: Term, format: Format) -> Outcome<Vec<u8>> {
    let mut out = CountedBuffer { heap, bytes: Vec::new() };
    write_term(term, format, &mut out).map_err(|error| Stop::error(error.to_string()))?;
    Ok(out.bytes)
}

/// The text of a term with much sharing can be far larger than the term.
struct CountedBuffer<'a> {
    heap: &'a Heap,
    bytes: Vec<u8>,
}

impl Write for CountedBuffer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.heap.ensure_room(self.bytes.len() + bytes.len());
        OutOfMemory::unless_granted(|| self.bytes.try_reserve(bytes.len()).is_ok());
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type ReadResult = io::Result<Result<Term, ReadError>>;

/// Says on standard error why it fails.
fn read(context: &mut Context, handle: Term, reader: fn(&mut Heap, &mut Input) -> ReadResult) -> Outcome {
    let descriptor = stream::find(context, handle)?.descriptor;
    let read = stream::read(context, handle, reader);
    let name = |context: &Context| context.system.files.name(descriptor).to_owned();
    match read {
        Ok(read) => read.map_err(|error| malformed(context, &error, &name(context))),
        Err(Stop::Fail) => {
            let (name, reason) = (name(context), super::describe(context.system.errno));
            Err(fail_with_message(context, format_args!("SSL/ReadFromFile {name}: {reason}")))
        }
        Err(abort) => Err(abort),
    }
}

/// Leaves what follows the term to be read next.
fn next_term(heap: &mut Heap, input: &mut Input) -> ReadResult {
    input.fill_term(heap)?;
    let is_utf16 = matches!(input.available(), [0xfe | 0xff, ..] | [0, 1..0x80, ..] | [b'"'..b'?' | b'A'..0x80, 0, ..]);
    if is_utf16 {
        return read_single_term(heap, input);
    }
    Ok(read_term_prefix(heap, input.available()).map(|(term, length)| {
        input.take(length);
        term
    }))
}

fn read_single_term(heap: &mut Heap, input: &mut Input) -> ReadResult {
    input.fill_to_end(heap).map(|length| read_term(heap, input.take(length)))
}

fn malformed(context: &mut Context, error: &ReadError, source: &str) -> Stop {
    fail_with_message(context, format_args!("{}\nnot a valid term", error.in_file(source)))
}
