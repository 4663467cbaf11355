//! Literals as they are written.

pub(super) fn quoted(bytes: &[u8], quote: char) -> String {
    let mut text = String::from(quote);
    for character in String::from_utf8_lossy(bytes).chars() {
        match character {
            '\n' | '\t' | '\\' => text.extend(character.escape_default()),
            _ if character == quote => text.extend(['\\', quote]),
            _ if character.is_ascii_control() => text += &format!("\\{:03}", u32::from(character)),
            _ => text.push(character),
        }
    }
    text.push(quote);
    text
}
