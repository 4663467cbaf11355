//! Reads `metaborg.yaml` and `spoofaxc.cfg` as flat lists of settings, such as `language.sdf.main-file`.

use std::sync::LazyLock;

use regex_lite::Regex;
use yaml_rust2::parser::{Event, Parser};

/// A key that holds a list is there once for each element.
#[derive(Default)]
pub(super) struct Settings(Vec<(String, String)>);

impl Settings {
    pub fn all<'s>(&'s self, key: &str) -> impl Iterator<Item = &'s str> {
        self.0.iter().filter(move |(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    /// After a mistake, gives what came before it, and the cause with the offset of its line. It works on events, since
    /// Spoofax accepts a key that is given twice.
    pub fn from_yaml(text: &str) -> (Settings, Option<(String, usize)>) {
        /// A mapping is waiting for a key, or for the value of one.
        enum Open {
            Sequence,
            Mapping(Option<String>),
        }
        let (mut settings, mut parser, mut open) = (Settings::default(), Parser::new_from_str(text), Vec::new());
        loop {
            match parser.next_token().map(|(event, _)| event) {
                Err(error) => {
                    let lines = text.split_inclusive('\n').take(error.marker().line().saturating_sub(1));
                    return (settings, Some((error.info().into(), lines.map(str::len).sum())));
                }
                Ok(Event::StreamEnd) => return (settings, None),
                Ok(Event::MappingStart(..)) => open.push(Open::Mapping(None)),
                Ok(Event::SequenceStart(..)) => open.push(Open::Sequence),
                Ok(Event::Scalar(key, ..)) if let Some(Open::Mapping(waiting @ None)) = open.last_mut() => {
                    *waiting = Some(key);
                }
                Ok(event) => {
                    match event {
                        Event::MappingEnd | Event::SequenceEnd => _ = open.pop(),
                        Event::Scalar(value, ..) => {
                            let keys = open
                                .iter()
                                .filter_map(|it| if let Open::Mapping(key) = it { key.as_deref() } else { None });
                            settings.0.push((keys.collect::<Vec<_>>().join("."), value));
                        }
                        _ => {}
                    }
                    if let Some(Open::Mapping(key)) = open.last_mut() {
                        *key = None;
                    }
                }
            }
        }
    }

    /// Spoofax 3's notation: `section { key = kind value }`, with lists in square brackets. A `kind` such as `sort`
    /// comes before its value, so [`Settings::get`] passes over it.
    pub fn from_cfg(text: &str) -> Settings {
        let (mut settings, mut sections) = (Settings::default(), Vec::new());
        let (mut key, mut in_list, mut has_value) = (None, false, false);
        let mut tokens = tokens(text).peekable();
        while let Some(token) = tokens.next() {
            match (token, key) {
                ("{", _) => sections.push(key.take().unwrap_or("")),
                ("}", _) => (_, key) = (sections.pop(), None),
                ("[" | "]", _) => in_list = token == "[",
                ("\n", _) => key = key.filter(|_| in_list || !has_value),
                ("=" | ",", _) => {}
                (_, Some(key)) if tokens.peek() != Some(&"=") => {
                    let path: Vec<&str> = sections.iter().copied().chain([key]).collect();
                    settings.0.push((path.join("."), token.trim_matches('"').into()));
                    has_value = true;
                }
                _ => (key, has_value) = (Some(token), false),
            }
        }
        settings
    }
}

/// The strings, words, line ends and punctuation of one of Spoofax's small languages, without its comments.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = &str> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"//.*|/\*(?s:.*?)\*/|"(?:[^"\\\n]|\\.)*"|[\w.$'+-]+(?:/[\w.$'+-]+)*|\S|\n"#).expect("it is valid")
    });
    TOKEN
        .find_iter(text)
        .map(|token| token.as_str())
        .filter(|token| !token.starts_with("//") && !token.starts_with("/*"))
}
