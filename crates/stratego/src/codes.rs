//! What can be wrong with project files, with a module that is formatted, and with a term that is printed or checked.

stratego_base::codes! {
    /// `stratego fmt` has left a file as it was, although it may have no syntax error.
    ///
    /// The file is not text, or its quotations could not be found without their grammar, or the formatter's check of
    /// its own result has failed. The last happens if the grammar of an embedding gives a meaning to white space
    /// outside the quotations.
    NOT_FORMATTED = "E0190", "module that cannot be formatted";

    /// The grammar that a `.meta` file names could not be loaded, so `stratego fmt` went by the brackets.
    ///
    /// It took each `|[ ... ]|` for a quotation, and checked the Stratego around them. Name the folders of the grammar
    /// with `-I` or in `stratego.toml` to have the whole module checked, or allow this with `-A W0190`.
    FORMATTED_WITHOUT_GRAMMAR = "W0190", "module formatted without its grammar";

    /// The term has no text.
    ///
    /// With a grammar, some subterm is given by no production of the sort that its place asks for, or a string is
    /// not a valid token of its sort. With a table, some constructor has no entry.
    ///
    /// Often a transformation has left an intermediate constructor behind. `stratego format-check` lists all such
    /// subterms, and `stratego apply --output-format text` shows a result as a term.
    UNPRINTABLE = "E0602", "term that cannot be printed";

    /// A subterm is not of the sort that the signature asks for in its place.
    ///
    /// A term of one sort counts as another only if an injection says so. That goes for strings too:
    ///
    /// ```text
    /// signature constructors
    ///   Var : Id -> Var
    ///       : Var -> Exp
    ///       : String -> Id
    /// ```
    ILL_SORTED = "E0603", "term that does not fit the signature";

    /// The text was printed, but parsing it does not give the same term.
    ///
    /// The printer adds the grammar's brackets wherever they help, so the grammar has no text for this term: say,
    /// `Int("-1")` where a minus sign is an operator, or an `if` without `else` directly before an `else` where
    /// statements have no brackets. Check that the other reading means the same, or have the transformation build a
    /// term that the grammar can express. `--deny-misreading` makes this an error, so that nothing is written.
    MISREAD = "W0601", "printed text that reads back as another term";

    /// `stratego.toml` is not valid TOML, has a key that does not exist, or names a file that does not.
    ///
    /// Its paths are relative to the folder that holds it. docs/projects.md lists the keys.
    BAD_MANIFEST = "E0801", "mistake in `stratego.toml`";

    /// `metaborg.yaml` or `spoofaxc.cfg` cannot be read to its end. What stands before the mistake is used.
    BAD_SPOOFAX_SETTINGS = "W0801", "unreadable settings of a Spoofax project";
}
