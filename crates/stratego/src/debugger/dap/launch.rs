//! The launch configuration, which stands for a command line of `stratego debug`.

use std::path::PathBuf;

use serde::Deserialize;

/// Editors add fields of their own, so unknown ones are allowed.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    program: String,
    #[serde(default)]
    args: Vec<String>,
    main: Option<String>,
    strategy: Option<String>,
    input: Option<String>,
    grammar: Option<String>,
    #[serde(default)]
    options: Vec<String>,
    pub cwd: Option<PathBuf>,
    pub stdin: Option<PathBuf>,
    #[serde(default)]
    pub stop_on_entry: bool,
    #[serde(default)]
    pub no_debug: bool,
}

impl Launch {
    pub fn command_line(&self) -> Result<Vec<String>, String> {
        let applies = self.strategy.is_some() || self.input.is_some() || self.grammar.is_some();
        if applies && (self.main.is_some() || !self.args.is_empty()) {
            return Err("`main` and `args` run a program, and do not go with `strategy`, `input` or `grammar`".into());
        }
        if applies && self.input.is_none() && self.stdin.is_none() {
            return Err("to apply a strategy, name a file in `input`".into());
        }
        let flags = [("main", &self.main), ("strategy", &self.strategy), ("grammar", &self.grammar)];
        let mut words = vec![if applies { "apply" } else { "run" }.to_owned()];
        words.extend(flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?))));
        words.extend(self.options.iter().cloned());
        words.extend(["--".into(), self.program.clone()]);
        words.extend(self.args.iter().chain(&self.input).cloned());
        Ok(words)
    }
}
