//! What stands between double quotes: a string with escapes, or a blob.

use stratego_base::decode_bytes;

/// The text that a string or a blob stands for, given with its quotes.
pub fn unquoted(quoted: &[u8]) -> String {
    let mut rest = &quoted[1..quoted.len() - 1];
    if blob_length(quoted).is_some() {
        return decode_bytes(&rest[BLOB_HEADER - 1..]).into();
    }
    let mut plain = Vec::with_capacity(rest.len());
    while let Some(backslash) = rest.iter().position(|&byte| byte == b'\\') {
        plain.extend_from_slice(&rest[..backslash]);
        rest = &rest[backslash + 1..];
        if let Some(control) = control_character(rest) {
            plain.extend_from_slice(control.encode_utf8(&mut [0; 4]).as_bytes());
            rest = &rest["u0000".len()..];
            continue;
        }
        // The ATerm library writes only the first three, and Spoofax all of them.
        plain.push(match rest[0] {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'0' => 0,
            b'a' => 0x07,
            b'b' => 0x08,
            b'v' => 0x0b,
            b'f' => 0x0c,
            b'e' => 0x1b,
            other => other,
        });
        rest = &rest[1..];
    }
    plain.extend_from_slice(rest);
    String::from_utf8(plain).unwrap_or_else(|error| decode_bytes(error.as_bytes()).into())
}

/// Spoofax writes the control characters that have no letter as `\u0001`. `escape` starts after the backslash.
fn control_character(escape: &[u8]) -> Option<char> {
    let [b'u', b'0', b'0', high, low, ..] = *escape else { return None };
    char::from_u32(char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?).filter(|it| it.is_control())
}

/// A blob holds raw bytes and their number, so text that has one must not be decoded.
pub fn has_a_blob(bytes: &[u8]) -> bool {
    bytes.windows(BLOB_HEADER).any(|window| blob_length(window).is_some())
}

/// The quote, 0xFF, the length in 12 digits, and 0xFF.
pub const BLOB_HEADER: usize = 15;

#[inline]
pub fn blob_length(bytes: &[u8]) -> Option<usize> {
    let [b'"', 0xff, digits @ .., 0xff] = bytes.get(..BLOB_HEADER)? else { return None };
    str::from_utf8(digits).ok()?.parse().ok()
}
