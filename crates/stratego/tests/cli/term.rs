use crate::Folder;

const TERM: &str = "F([1,-2],\"é\"{A},(),2.500000000000000e+00)\n";

#[test]
fn converts_to_each_format_and_detects_it() {
    let folder = Folder::new().file("in", TERM);
    for format in ["text", "pretty", "baf", "saf", "taf", "json"] {
        folder.stratego(&["term", "in", "--output-format", format, "-o", "out"]).succeeds();
        assert_eq!(folder.read("out") == TERM.as_bytes(), format == "text");
        assert_eq!(folder.stratego_with_input(&["term"], folder.read("out")).succeeds(), TERM, "{format}");
    }
}

#[test]
fn json_that_looks_like_aterm_text_is_known_by_its_name_or_a_flag() {
    let folder = Folder::new().file("a.json", r#"["\u00e9"]"#).file("a", r#"["\u00e9"]"#);
    assert_eq!(folder.stratego(&["term", "a.json"]).succeeds(), "[\"é\"]\n");
    assert_eq!(folder.stratego(&["term", "a", "--input-format", "json"]).succeeds(), "[\"é\"]\n");
}

#[test]
fn a_malformed_term_is_placed_and_replaces_nothing() {
    let folder = Folder::new().file("in", "A\nF(1,\n  ;)").file("out", "old");
    folder.stratego(&["term", "in", "-o", "out"]).fails(1, "error: in:3:3: expected a term, found `;`");
    assert_eq!(folder.read("out"), b"old");
    folder.stratego(&["term", "absent"]).fails(1, "cannot read absent: No such file or directory\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_and_a_closed_pipe_is_not() {
    let folder = Folder::new().file("small", TERM).file("large", TERM.repeat(20_000));
    folder.shell("stratego term small > /dev/full").fails(1, "standard output: No space left on device");
    folder.stratego(&["term", "small", "-o", "/dev/full"]).fails(1, "/dev/full: No space left on device");
    let piped = folder.shell("stratego term large | head -n 1");
    assert_eq!((piped.stdout.as_str(), piped.stderr.as_str()), (TERM, ""));
}

#[test]
#[cfg(target_os = "linux")]
fn the_name_of_a_descriptor_is_written_through() {
    let folder = Folder::new().file("in", TERM);
    folder.shell("echo first > out; stratego term in -o /dev/stdout >> out").succeeds();
    assert_eq!(folder.read("out"), format!("first\n{TERM}").as_bytes());
}

#[test]
fn reads_the_escapes_that_spoofax_writes() {
    let ran = Folder::new().stratego_with_input(&["term"], r#""\0\a\b\v\f\e\u0001\u009f\'\u0041""#);
    assert_eq!(ran.succeeds(), "\"\0\x07\x08\x0b\x0c\x1b\x01\u{9f}'u0041\"\n");
}
