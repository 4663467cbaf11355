//! Entries from a pipe or a file, without prompts.

use std::io::{self, BufRead};

use stratego_base::decode_bytes;
use stratego_command::{CommandError, CommandResult};

use super::entry::{is_definitions, is_unfinished, opens_a_section};
use super::{Entries, Session};

#[derive(Default)]
pub struct Piped {
    /// A line that turned out to start the next entry.
    ahead: Option<String>,
}

impl Entries for Piped {
    /// Definitions go on over indented lines, as in a module. Only they wait for the next line: whoever sent a
    /// strategy may be waiting for its result.
    fn next(&mut self, _: &Session) -> CommandResult<Option<String>> {
        let Some(mut entry) = self.line()? else { return Ok(None) };
        loop {
            let may_go_on = is_definitions(&entry) || opens_a_section(&entry);
            if !may_go_on && !is_unfinished(&entry) {
                return Ok(Some(entry));
            }
            match self.line()? {
                Some(line) if line.trim().is_empty() => return Ok(Some(entry)),
                Some(line) if line.starts_with([' ', '\t']) || !is_definitions(&entry) && !line.starts_with(':') => {
                    entry = format!("{entry}\n{line}");
                }
                line => {
                    self.ahead = line;
                    return Ok(Some(entry));
                }
            }
        }
    }
}

impl Piped {
    fn line(&mut self) -> CommandResult<Option<String>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        let mut bytes = Vec::new();
        let read = io::stdin().lock().read_until(b'\n', &mut bytes);
        let length = read.map_err(|error| CommandError::reading("standard input", &error))?;
        Ok((length > 0).then(|| decode_bytes(&bytes).trim_end_matches(['\r', '\n']).into()))
    }
}
