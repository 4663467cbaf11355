//! Errors and warnings as data, whatever found them and however they are shown.

use crate::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static Code,
    /// One line that makes sense alone: lower case, no full stop, the user's text in backticks.
    pub title: String,
    /// The first is where the problem is; the others explain it, and may be in other files. There may be none.
    pub labels: Vec<Label>,
    /// Facts that help to understand the problem.
    pub notes: Vec<String>,
    /// Ways out.
    pub help: Vec<String>,
    /// Edits that carry out the help, for an editor to offer. Each is an alternative to the others.
    pub fixes: Vec<Fix>,
    /// A warning that is often no mistake, and is shown only if its code is turned on.
    pub is_opt_in: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A remark, which never fails a command.
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// An entry for a menu, such as ``Change to `topdown` ``.
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

/// A kind of problem. Each crate declares its own with [`codes!`](crate::codes).
#[derive(PartialEq, Eq)]
pub struct Code {
    /// `E`, `W` or `N` and four digits. Once released it keeps its meaning.
    pub id: &'static str,
    /// A few words, for a list of codes.
    pub summary: &'static str,
    documentation: &'static str,
}

/// Declares codes as statics, and `CATALOGUE`, the list of them. The doc comment is what `stratego explain` prints.
///
/// ```
/// stratego_base::codes! {
///     /// A tab was used for indentation.
///     TAB = "W9999", "tab in indentation";
/// }
/// assert_eq!(CATALOGUE[0].explanation(), "A tab was used for indentation.\n");
/// ```
#[macro_export]
macro_rules! codes {
    ($($(#[doc = $line:literal])+ $name:ident = $id:literal, $summary:literal;)*) => {
        $($(#[doc = $line])+ pub static $name: $crate::Code = $crate::Code::new($id, $summary, concat!($($line, "\n"),+));)*
        /// Every code of this module.
        pub static CATALOGUE: &[&$crate::Code] = &[$(&$name),*];
    };
}

impl Severity {
    /// What messages call it, in every format.
    pub fn word(self) -> &'static str {
        match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

impl Code {
    pub const fn new(id: &'static str, summary: &'static str, documentation: &'static str) -> Code {
        Code { id, summary, documentation }
    }

    /// What the problem is and how to put it right, in Markdown, ending in a newline.
    pub fn explanation(&self) -> String {
        self.documentation.lines().flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"]).collect()
    }
}

impl std::fmt::Debug for Code {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.id)
    }
}

impl Diagnostic {
    pub fn error(code: &'static Code, title: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            title: title.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
            is_opt_in: false,
        }
    }

    pub fn warning(code: &'static Code, title: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, title) }
    }

    #[must_use]
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    #[must_use]
    pub fn fix(mut self, title: impl Into<String>, span: Span, replacement: impl Into<String>) -> Diagnostic {
        self.fixes.push(Fix { title: title.into(), span, replacement: replacement.into() });
        self
    }

    /// Adds a fix that replaces the text of the first label, which must have been added.
    #[must_use]
    pub fn replace_with(self, replacement: &str) -> Diagnostic {
        let Some(span) = self.span() else { return self };
        self.fix(format!("Change to `{replacement}`"), span, replacement)
    }

    /// Suggests a name for the text of the first label, both as help and as a fix.
    #[must_use]
    pub fn did_you_mean(self, name: &str) -> Diagnostic {
        self.help(format!("did you mean `{name}`?")).replace_with(name)
    }

    #[must_use]
    pub fn opt_in(self) -> Diagnostic {
        Diagnostic { is_opt_in: true, ..self }
    }

    /// Where the problem is, if it has a place.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// The notes and then the help, each with the word that introduces it.
    pub(crate) fn footnotes(&self) -> impl Iterator<Item = (&'static str, &String)> {
        self.notes.iter().map(|note| ("note", note)).chain(self.help.iter().map(|help| ("help", help)))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
