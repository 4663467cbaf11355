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

    /// A priority names a production that no syntax section has, or a layout constraint names a label, a literal or a
    /// position that its production does not have. Check the spelling, and that the production's module is imported.
    ///
    /// A `Sort.Constructor` or a label that names nothing is ignored. A production that is written out in full is added
    /// to the grammar. Either way the priority misses what it was meant for, so a text may be ambiguous.
    UNKNOWN_REFERENCE = "W0503", "reference to nothing in a grammar";

    /// Parsing never gives this constructor. Either an earlier production has the same sort and the same symbols, so
    /// that the two are one production with the first constructor; or the production is lexical, and gives a string.
    ///
    /// The second case is shown only by `stratego check` on the grammar, or with `--warn W0504`.
    IGNORED_CONSTRUCTOR = "W0504", "constructor that no text gives";

    /// A sort is used, but no production gives it, so a production that needs it can never apply. Usually its name is
    /// misspelt or its module is not imported. Levels matter too: lexical syntax cannot use a context-free sort, and in
    /// kernel syntax `A`, `<A-CF>` and `<A-LEX>` are three symbols.
    UNDEFINED_SORT = "W0505", "undefined sort in a grammar";

    /// A sort has productions, but no start symbol leads to it, so no text contains it. That may be meant: such sorts
    /// declare constructors for later stages.
    ///
    /// It is shown only by `stratego check` on the grammar, or with `--warn W0506`.
    UNUSED_SORT = "W0506", "unused sort in a grammar";

    /// Any term may be an attribute of a production, but this one means nothing to the parser. `{con("Return")}` for
    /// `{cons("Return")}` would silently leave the production without a constructor.
    ///
    /// One that does not look like a slip is shown only by `stratego check` on the grammar, or with `--warn W0507`.
    IGNORED_ATTRIBUTE = "W0507", "attribute without effect";

    /// A production has keywords or several children, but no constructor, so the term does not show that it was used:
    ///
    /// ```sdf
    /// "return" Exp ";" -> Stm
    /// ```
    ///
    /// makes `return x;` the term of `x`. Add `{cons("Return")}`, or `{bracket}` if that is meant. For SDF3, which has
    /// tuples by design, it is shown only by `stratego check` on the grammar, or with `--warn W0508`.
    MISSING_CONSTRUCTOR = "W0508", "production without a constructor";

    /// A character class in an SDF2 production does not match what it seems to.
    ///
    /// `\EOF` counts only in restrictions. For the end of the text in a production, use an empty sort:
    ///
    /// ```sdf
    /// lexical syntax        -> End
    /// lexical restrictions  End -/- ~[]
    /// ```
    ///
    /// A class matches one byte, and text is decoded to UTF-8 before it is parsed. So `[\228]` does not match `ä`, which
    /// is two bytes there. Use the literal `"ä"`, or SDF3, whose classes match code points.
    UNMATCHABLE_CLASS = "W0509", "character class that cannot match";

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
