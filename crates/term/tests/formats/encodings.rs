use stratego_base::decode_text;

use crate::read_all;

const TEXT: &str = "F(\"café €\",\n  \"a\nb\")\n";

#[test]
fn files_as_people_save_them_give_the_same_text() {
    let marked = format!("\u{feff}{TEXT}");
    let mut files = vec![
        marked.clone().into_bytes(),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        format!("{TEXT}\u{1a}").into_bytes(),
        b"F(\"caf\xe9 \x80\",\n  \"a\nb\")\n".to_vec(),
        b"F(\"caf\xe9 \xe2\x82\xac\",\n  \"a\nb\")\n".to_vec(),
    ];
    for text in [TEXT, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
    }
    for file in files {
        assert_eq!(decode_text(&file).unwrap(), TEXT, "{file:?}");
        assert_eq!(read_all(&file).unwrap(), [r#"F("café €","a\nb")"#], "{file:?}");
    }
}

#[test]
fn what_cannot_be_decoded_is_named() {
    let message = |bytes| decode_text(bytes).unwrap_err().to_string();
    assert_eq!(message(b"\xff\xfeA\0B"), "byte 4: the UTF-16 text is cut short");
    assert_eq!(message(b"\xff\xfeA\0\0\xd8A\0"), "byte 4: the UTF-16 text has half a character");
    assert_eq!(message(b"\x1f\x8b\x08"), "byte 0: this is a gzip file: unpack it first");
}
