//! Writing formatted text back with the bytes that the file had.

use stratego_base::{UnicodeForm, decode_keeping_line_ends, decode_text};

/// Gives `formatted`, which differs from the text of `original` only in white space, in the encoding of `original`
/// and with its line ends and byte-order mark.
///
/// Nothing but white space is encoded: every other character is copied from `original`. So a file in an encoding that
/// we do not know, or in a mixture, stays as it was. `None` if the result would not decode to `formatted`.
pub fn encode_like(original: &[u8], formatted: &str) -> Option<Vec<u8>> {
    let text = decode_keeping_line_ends(original).ok()?;
    let form = UnicodeForm::of(original);
    let encode = |text: &str| {
        let mut bytes = Vec::new();
        form.encode(text, &mut bytes);
        bytes
    };
    let mut bytes = original;
    let mut encoded = Vec::with_capacity(original.len());
    while let Some(rest) = bytes.strip_prefix(&encode("\u{feff}")[..]) {
        encoded.extend(&bytes[..bytes.len() - rest.len()]);
        bytes = rest;
    }
    let (mut old, mut new) = (&*text, formatted);
    let mut line_end = line_ends(old).next().unwrap_or("\n");
    loop {
        let (old_gap, new_gap) = (take_white_space(&mut old), take_white_space(&mut new));
        bytes = bytes.get(old_gap.len() * form.unit()..)?;
        let mut old_line_ends = line_ends(old_gap);
        for (index, blanks) in new_gap.split('\n').enumerate() {
            if index > 0 {
                line_end = old_line_ends.next().unwrap_or(line_end);
                form.encode(line_end, &mut encoded);
            }
            form.encode(blanks, &mut encoded);
        }
        let Some(length) = new.chars().next().map(char::len_utf8) else { break };
        let usual = encode(&new[..length]);
        (old, new) = (old.strip_prefix(&new[..length])?, &new[length..]);
        let (own, rest) = bytes.split_at_checked(if bytes.starts_with(&usual) { usual.len() } else { 1 })?;
        encoded.extend(own);
        bytes = rest;
    }
    // What is left is the Ctrl-Z that ends a DOS file.
    encoded.extend(bytes);
    (decode_text(&encoded).ok()? == formatted).then_some(encoded)
}

fn take_white_space<'a>(text: &mut &'a str) -> &'a str {
    let rest = text.trim_start_matches(|character: char| character.is_ascii_whitespace());
    let gap = &text[..text.len() - rest.len()];
    *text = rest;
    gap
}

fn line_ends(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices(['\r', '\n']).filter_map(|(at, end)| match end {
        "\n" if text[..at].ends_with('\r') => None,
        _ if text[at..].starts_with("\r\n") => Some("\r\n"),
        _ => Some(end),
    })
}
