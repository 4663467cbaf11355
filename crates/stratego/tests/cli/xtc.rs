//! Programs built on XTC and tool-doc, as a shell meets them.

use crate::Folder;

/// A folder with `p.str`, and an empty `tmp` for its temporary files.
fn program(definitions: &str) -> Folder {
    let text = format!("module p\nimports liblib libstratego-tool-doc\nstrategies\n{definitions}\n");
    let folder = Folder::new().file("p.str", text);
    folder.shell("mkdir tmp").succeeds();
    folder
}

#[test]
fn a_pipeline_goes_from_a_file_or_a_pipe_to_either() {
    let folder = program("main = xtc-io-wrap(xtc-io-transform(inc); xtc-io-transform-text(id))").file("in", "1");
    assert_eq!(folder.shell("TMPDIR=tmp stratego run p.str < in; ls tmp").succeeds(), "2");
    assert_eq!(folder.shell("TMPDIR=tmp stratego run p.str -i in -o in; cat in; ls tmp").succeeds(), "2");
    folder.shell("echo A | stratego run p.str -o in").fails(1, "rewriting failed");
    assert_eq!(folder.read("in"), b"2");
}

#[test]
fn wrappers_for_input_or_output_alone() {
    let folder = program(
        "show = xtc-input-wrap(xtc-ensure-file; read-from; echo)
         make = xtc-output-wrap(<print-to> \"[7]\")
         pass = xtc-io-wrap(id)",
    );
    let script = "stratego run -m make p.str | stratego run -m pass p.str | stratego run -m show p.str";
    assert_eq!(folder.shell(script).succeeds(), "7\n");
}

#[test]
fn temporary_files_go_however_the_program_ends() {
    let endings =
        ["id", "fail", "<exit> 3", "<xtc-exit> 3", "with(fail)", "repeat(id)", "repeat(![0 | <id>]; ![<id>])"];
    for ending in endings {
        let folder = program(&format!(
            "main = write-to; xtc-temp-files(write-to; where(<readdir; length; debug> \"tmp\"); {ending})"
        ));
        let ran = folder
            .shell("TMPDIR=tmp stratego run --max-steps 3000000 --max-memory 16M p.str > /dev/null || true; ls -A tmp");
        assert!(ran.stderr.lines().any(|line| line == "4"), "{ending}: {}", ran.stderr);
        assert_eq!(ran.succeeds(), "", "{ending}");
    }
}

#[test]
fn the_sandbox_denies_temporary_files_repositories_and_tools() {
    let folder = program(r#"file = write-to  find = <xtc-find> "t"  tool = <xtc-command(!"t")> []"#);
    for main in ["file", "find", "tool"] {
        folder.stratego(&["run", "--sandbox", "-m", main, "p.str"]).fails(1, "the sandbox denies");
    }
}

#[test]
fn check_names_the_missing_tools() {
    let folder = program(r#"main = xtc-io-wrap(fail, !["a", "b"], fail)"#)
        .file("some", r#"[(Tool("a"), [("1", "/a")])]"#)
        .file("all", r#"[(Tool("b"), [("1", "/b")]), (Import, ["some"])]"#);
    folder.shell("XTC_REPOSITORY=some stratego run p.str --check").fails(1, "no tool b is registered");
    folder.shell("XTC_REPOSITORY=all stratego run p.str --check").succeeds();
}

#[test]
fn about_shows_the_constants_of_the_build() {
    let folder = program(
        "main = xtc-io-wrap(fail, fail, <tool-doc> [AutoProgram(), Config([DefaultXTCRepository()])], ![], id)",
    );
    let constants = r#"-D 'PACKAGE_NAME_TERM="kit"' -D 'PACKAGE_VERSION_TERM="2"' -D 'XTC_REPOSITORY_TERM="/r"'"#;
    let ran = folder.shell(&format!("stratego run {constants} p.str --about"));
    assert_eq!(ran.stderr, "p.str\n   Package  kit\n   Version  2\n\nConfiguration:\n   Default XTC repository  /r\n");
    ran.succeeds();
}
