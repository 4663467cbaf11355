//! Tokens, and which words are keywords in which dialect.

use crate::Dialect;
use crate::tree::LeafKind;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For an opening bracket, `<` included, the token that closes it; for `>`, the `<`.
    pub partner: Option<u32>,
    /// The innermost opening bracket around this token, not counting `<`.
    pub parent: Option<u32>,
    /// Where [`super::Tokens::values`] has the text of a name or the value of a literal.
    pub value: u32,
    /// The width of the white space that starts the token's line.
    pub indent: u16,
    pub starts_line: bool,
    pub after_space: bool,
    /// A plain name, or a keyword that is one only in context.
    pub is_name: bool,
    /// For an opening bracket: it is closed, and so is every bracket inside it.
    pub balanced: bool,
}

macro_rules! kinds {
    (
        others { $($(#[$doc:meta])* $other:ident)* }
        punctuation { $($mark:ident $mark_text:literal)* }
        keywords { $($keyword:ident $keyword_text:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($(#[$doc])* $other,)* $($mark,)* $($keyword,)* }

        impl Kind {
            pub const COUNT: usize = [$(Kind::$other,)* $(Kind::$mark,)* $(Kind::$keyword,)*].len();

            /// How the token is written, if there is only one way.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Kind::$mark => Some($mark_text),)*
                    $(Kind::$keyword => Some($keyword_text),)*
                    _ => None,
                }
            }

            pub fn keyword(word: &str) -> Option<Kind> {
                match word {
                    $($keyword_text => Some(Kind::$keyword),)*
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }
    };
}

kinds! {
    others {
        Name
        /// `xs*`
        ListName
        /// A module name or a file name.
        Path
        /// `a/-`
        WildcardPath
        /// An integer or a character.
        Int
        Real
        String
        QuotationOpen QuotationText QuotationClose EscapeOpen EscapeClose
        /// An [`crate::Embedded`] piece; the value is its index.
        Embedded
        /// An operator of other languages, such as `==`.
        Foreign
        /// Text that the lexer has reported.
        Invalid
        EndOfFile
    }
    punctuation {
        ParenOpen "(" ParenClose ")" BracketOpen "[" BracketClose "]" BraceOpen "{" BraceClose "}"
        ScopeOpen "{|" ScopeClose "|}" AnnotationsOpen "{^" Less "<" Greater ">"
        Comma "," Semicolon ";" Bar "|" Dot "." Star "*" Hash "#" At "@" Tilde "~" Underscore "_"
        Question "?" Bang "!" Slash "/" Backslash "\\" Equals "=" Arrow "->" LongArrow "-->" FatArrow "=>"
        Plus "+" LeftChoice "<+" RightChoice "+>" AndOr "<*"
        Colon ":" DoubleColon "::" Assign ":=" ColonPlus ":+" ColonMinus ":-" ColonPlusEquals ":+="
    }
    keywords {
        All "all" Constructors "constructors" Fail "fail" Id "id" ImportTerm "import-term" In "in" Let "let"
        Module "module" Not "not" One "one" Overlays "overlays" Prim "prim" Rules "rules" Script "script"
        Signature "signature" Some "some" Sorts "sorts" Strategies "strategies" Stratego "stratego" Test "test"
        Where "where" Call "call" Case "case" Depends "depends" Else "else" End "end" External "external" If "if"
        Imports "imports" On "on" Otherwise "otherwise" Rec "rec" Specification "specification" Switch "switch"
        Then "then" With "with" Extend "extend" Override "override" Internal "internal" Sealed "sealed"
        Extensible "extensible" Overridable "overridable" Is "is" Proceed "proceed" Cast "cast" Match "match"
        Sequential "sequential" When "when" Build "build" Operations "operations"
    }
}

impl Token {
    pub fn leaf_kind(&self) -> LeafKind {
        match self.kind {
            Kind::Name | Kind::ListName => LeafKind::Name,
            Kind::Path | Kind::WildcardPath => LeafKind::Path,
            Kind::Int | Kind::Real => LeafKind::Number,
            Kind::String | Kind::QuotationText => LeafKind::String,
            Kind::QuotationOpen => LeafKind::StringQuotationOpen,
            Kind::QuotationClose => LeafKind::StringQuotationClose,
            Kind::Embedded => LeafKind::Quotation,
            Kind::Foreign | Kind::Invalid => LeafKind::Invalid,
            _ if self.is_name => LeafKind::Name,
            kind if kind.is_keyword() => LeafKind::Keyword,
            _ => LeafKind::Punctuation,
        }
    }
}

impl Kind {
    /// Whether this keyword can never be a name.
    pub fn is_reserved(self, dialect: Dialect) -> bool {
        use Kind::*;
        match self {
            All | Constructors | Fail | Id | ImportTerm | Let | Module | Not | One | Overlays | Prim | Rules
            | Script | Signature | Some | Sorts | Strategies | Stratego | Test | Where => true,
            In => dialect != Dialect::Classic,
            Operations => dialect == Dialect::Classic,
            Extend | Override | Internal | Sealed | Extensible | Overridable | Is | Proceed => {
                dialect == Dialect::Stratego2
            }
            _ => false,
        }
    }

    /// The token that closes this opening bracket. `<` is not always one, so it has none.
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::ParenOpen => Some(Kind::ParenClose),
            Kind::BracketOpen => Some(Kind::BracketClose),
            Kind::BraceOpen | Kind::AnnotationsOpen => Some(Kind::BraceClose),
            Kind::ScopeOpen => Some(Kind::ScopeClose),
            Kind::QuotationOpen => Some(Kind::QuotationClose),
            Kind::EscapeOpen => Some(Kind::EscapeClose),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        use Kind::*;
        matches!(self, ParenClose | BracketClose | BraceClose | ScopeClose | QuotationClose | EscapeClose)
    }

    /// A word that continues or ends an `if` or a `switch`.
    pub fn is_block_word(self) -> bool {
        matches!(self, Kind::Then | Kind::Else | Kind::End | Kind::Case | Kind::Otherwise)
    }

    /// Whether a strategy or a term can end with this token. A keyword that is also a name counts as the keyword.
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        match self {
            ListName | Int | Real | String | Underscore | Id | Fail | End | Name | Embedded => true,
            If | Then | Else | Case | Switch | With | On | When => false,
            _ => self.is_closer() || (self.is_keyword() && !self.is_reserved(Dialect::Stratego1)),
        }
    }
}
