//! `stratego new`

use std::fs;
use std::path::PathBuf;

use stratego_command::{CommandError, CommandResult, print};

use super::signature::write_text;
use crate::project::MANIFEST;

const FILES: [(&str, &str); 3] = [
    (MANIFEST, "main = \"src/main.str\"\n"),
    (
        "src/main.str",
        r#"module main
imports libstratego-lib

signature constructors
  Num : Int -> Exp
  Add : Exp * Exp -> Exp

rules
  Fold : Add(Num(a), Num(b)) -> Num(<add> (a, b))

strategies
  evaluate = bottomup(try(Fold))

  main = <evaluate> Add(Num(1), Add(Num(2), Num(3)))
"#,
    ),
    (
        "tests/main.toml",
        r#"module = "main"

[[case]]
id = "folds nested sums"
strategy = "evaluate"
input = "Add(Add(Num(1), Num(2)), Num(3))"
expect = "Num(6)"
"#,
    ),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to put the project. It may exist, but no file in it is replaced
    #[arg(value_name = "FOLDER")]
    folder: PathBuf,
}

pub fn run(Arguments { folder }: Arguments) -> CommandResult {
    let files = FILES.map(|(name, text)| (folder.strip_prefix(".").unwrap_or(&folder).join(name), text));
    if let Some((taken, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(CommandError::Message(format!("{} exists already, so nothing was written", taken.display())));
    }
    for parent in files.iter().filter_map(|(path, _)| path.parent()) {
        fs::create_dir_all(parent).map_err(|error| CommandError::writing(parent.display(), &error))?;
    }
    for (path, text) in &files {
        write_text(Some(path), text)?;
        print(format!("created {}\n", path.display()))?;
    }
    Ok(())
}
