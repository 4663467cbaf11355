//! The kinds of problem with grammars, and with text that is parsed by one.

stratego_base::codes! {
    /// A grammar, or the `.meta` file that names one, could not be opened or is not text.
    UNREADABLE_GRAMMAR = "E0501", "unreadable grammar";

    /// The text of a grammar is not in the notation that its file's name asks for. In a `.sdf3` file a production reads
    /// `Exp.Add = Exp "+" Exp {left}`. In a `.sdf` or `.def` file, which is SDF2, it has its symbols, `->`, one symbol,
    /// and perhaps attributes:
    ///
    /// ```sdf
    /// context-free syntax
    ///   Exp "+" Exp -> Exp {left, cons("Add")}
    /// ```
    ///
    /// Sorts start with a capital, and words of the language go in double quotes. In a character class only letters
    /// and digits stand for themselves; everything else takes a backslash, as in `[a-z\_\ ]`.
    GRAMMAR_NOTATION = "E0502", "malformed grammar";

    /// A grammar, or a module that it imports, was not found. Module `a/B` is the file `a/B.sdf` or `a/B.sdf3`,
    /// or a module of that name in a `.def` file.
    ///
    /// They are looked for beside the main module of the grammar and in each folder given
    /// with `-I`. A `.tbl` file is not used: tables are made from the grammar.
    MISSING_GRAMMAR = "E0503", "grammar module not found";

    /// A grammar is well formed, but has no meaning: an import has the wrong number of parameters, an alias stands
    /// for itself, a priority refers to a symbol that its production does not have, or a text uses a production whose
    /// `ast` pattern is malformed.
    INVALID_GRAMMAR = "E0504", "invalid grammar";

    /// A grammar, a text or a quotation passes one of the limits in docs/limits.md.
    GRAMMAR_LIMIT = "E0505", "grammar or text too large";

    /// Parsing starts from a sort that the grammar declares as a start symbol:
    ///
    /// ```sdf
    /// context-free start-symbols Program Exp
    /// ```
    ///
    /// `--start` and `TopSort` only choose among those. Start symbols in the `hiddens` of an imported module do not
    /// count.
    START_SYMBOL = "E0506", "no such start symbol";

    /// The text is not in the language of the grammar. The place shown is the first character that no reading could
    /// pass; the cause is often just before it.
    ///
    /// If the text looks right, look at the grammar's `reject` productions, follow restrictions and priorities. They
    /// remove readings, and can remove the last: in SDF2, with `^` above prefix `-`, `a ^ -b` is an error.
    TEXT_SYNTAX = "E0507", "syntax error in a text or a quotation";

    /// The grammar gives a stretch of text more than one reading. The usual remedies are:
    ///
    /// | Readings differ in | Add |
    /// |---|---|
    /// | how operators nest | `{left}` or `{right}`, and `context-free priorities` |
    /// | where a word ends | a follow restriction: `Id -/- [a-zA-Z0-9]` |
    /// | a keyword against a name | `"if" -> Id {reject}` |
    /// | nothing that shows in the term | `context-free restrictions LAYOUT? -/- [\ \t\n\r]` |
    /// | anything else | `{prefer}` or `{avoid}` on one production |
    ///
    /// `stratego parse --keep-ambiguities` gives all the readings as `amb([...])`. In a quotation, a tag such as
    /// `exp|[ ... ]|` settles the sort, if the embedding has one.
    AMBIGUOUS_TEXT = "E0508", "ambiguous text or quotation";

    /// A quotation cannot be turned into Stratego. A quotation or an escape must have exactly one child, and in a
    /// congruence a list variable or a list escape can stand only at the end of its list.
    BAD_QUOTATION = "E0509", "quotation without a meaning";

    /// A `.meta` file holds one term, which names the grammar of the module beside it:
    ///
    /// ```text
    /// Meta([Syntax("StrategoTiger")])
    /// ```
    ///
    /// The list may also have `TopSort("Sort")` and `HeuristicFilters(Off())`. Anything else is ignored.
    META_IGNORED = "W0501", "`.meta` file not understood";

    /// The pattern of an `ast` attribute is not a term, or refers to a child that its production does not have. Children
    /// are counted from 1, without literals:
    ///
    /// ```sdf
    /// "-" Exp -> Exp {ast("Sub(Zero(), <1>)")}
    /// ```
    ///
    /// The rest of the grammar works. A text that uses the production cannot be turned into a term.
    MALFORMED_PATTERN = "W0502", "malformed `ast` pattern";

    /// An SDF3 priority names a production, as `Sort.Constructor`, that no module of the grammar has; or a layout
    /// constraint names a label, a literal or a position that its production does not have. The reference is ignored,
    /// so a text that needed it may be ambiguous. Check the spelling, and that the production's module is imported.
    UNKNOWN_REFERENCE = "W0503", "reference to nothing in a grammar";

    /// Two SDF3 productions have the same sort and the same symbols, so no text can tell them apart. They are one
    /// production, and parsing gives the constructor of the first.
    DUPLICATE_PRODUCTION = "W0504", "one production with two constructors";

    /// A `.pp` file is not a pretty-print table.
    ///
    /// A table is a list of entries in square brackets. Each is a constructor, `--`, and boxes in which `_1` is the
    /// first argument:
    ///
    /// ```text
    /// [ Call                 -- H hs=0 [_1 "(" H[_2] ")"],
    ///   Call.2:iter-star-sep -- H hs=0 [_1 ","] ]
    /// ```
    MALFORMED_TABLE = "E0601", "malformed pretty-print table";
}
