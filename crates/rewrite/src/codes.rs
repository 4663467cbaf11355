//! The codes of the reasons why a file is not rewritten.

stratego_base::codes! {
    /// The strategy gave a term that the language has no text for, such as a statement where an expression must be,
    /// or a constructor that the grammar lacks. The file is left as it was.
    ///
    /// Correct the rule that builds the term. `stratego parse` shows the term of a text.
    NO_TEXT = "E0701", "the new term has no text";

    /// The new text is parsed before it is written, and must give the new term. Here it does not parse, or means
    /// something else, and brackets do not help. The file is left as it was.
    ///
    /// The usual causes are a name that is a reserved word or no valid token, a grammar without a production for
    /// brackets, and a term that the parser never makes, such as a sequence of one expression where `(e)` is only a
    /// bracket.
    MISREAD = "E0702", "the new text does not give the new term";

    /// The file cannot be read in its encoding, or the new text has a character that the encoding cannot hold. The
    /// file is left as it was.
    ///
    /// A file that is not Unicode does not say what its encoding is. Name it with `--encoding`, as in
    /// `--encoding shift_jis`.
    ENCODING = "E0703", "text does not fit the file's encoding";
}
