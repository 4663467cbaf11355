//! The kinds of syntax error.

stratego_base::codes! {
    /// The parser met something that cannot stand where it does. The message says what could.
    ///
    /// The cause is often just before the place shown. `;` stands between two strategies, so it can neither be left
    /// out nor end a definition:
    ///
    /// ```stratego
    /// simplify = desugar; innermost(Eval);   // wrong
    /// simplify = desugar innermost(Eval)     // wrong
    /// simplify = desugar; innermost(Eval)
    /// ```
    ///
    /// A strategy is defined with `=` and a rule with `:`. Where a term is expected, a strategy goes between `<` and
    /// `>`; where a strategy is expected, a term takes `!` to build it or `?` to match it.
    UNEXPECTED = "E0101", "unexpected text";

    /// A bracket, or a construct of several keywords, was begun and not finished. The message shows where it began
    /// and how far it could be read; what is missing belongs somewhere between the two.
    ///
    /// ```stratego
    /// if s1 then s2 else s3 end     // `else s3` may be left out, `end` may not
    /// let f = s1 in s2 end
    /// switch s case c : s1 otherwise : s2 end
    /// s1 < s2 + s3
    /// \ left -> right \
    /// ```
    ///
    /// In a chain `if ... else if ...`, each `if` needs an `end` of its own.
    UNCLOSED = "E0102", "unclosed bracket or block";

    /// A closing bracket has no opening bracket. Either it is one too many, or an earlier one closed too soon.
    ///
    /// ```stratego
    /// simplify = topdown(try(Eval)))   // wrong
    /// simplify = topdown(try(Eval))
    /// ```
    UNOPENED = "E0103", "closing bracket without an opening one";

    /// A string, a comment or a string quotation has no end.
    ///
    /// A string ends at the next `"` that has no backslash before it. A `/*` comment ends at the first `*/`; comments
    /// do not nest. A quotation `$[...]` ends at its `]`, and each `[` inside it opens an escape that needs a `]` too;
    /// write `$[$` and `$]$` for the brackets themselves.
    UNCLOSED_TEXT = "E0104", "unclosed string, comment or quotation";

    /// A backslash in a string or character literal is followed by something that makes no escape.
    ///
    /// | Where | Escapes |
    /// |---|---|
    /// | a string | `\n` `\t` `\r` `\"` `\\` |
    /// | a character | `\n` `\t` `\r` `\'`, and a backslash and a space; `'\'` is the backslash |
    /// | either, in a `.str2` file | `\n` `\t` `\r` `\b` `\f` `\"` `\'` `\\` |
    ///
    /// Any other character can be written as itself.
    BAD_ESCAPE = "E0105", "unknown escape";

    /// Single quotes hold one character, and stand for its code: `'a'` is the integer 97. Text goes between double
    /// quotes.
    ///
    /// ```stratego
    /// greeting = !'hello'   // wrong
    /// greeting = !"hello"
    /// ```
    BAD_CHARACTER = "E0106", "malformed character literal";

    /// A number is malformed or out of range.
    ///
    /// An integer is decimal digits, with `-` before them if it is negative. A real number has digits on both sides
    /// of its point. There are no exponents, hexadecimal numbers or digit separators. In a path `i(s)`, which applies
    /// `s` to one child, the first child is number 1.
    BAD_NUMBER = "E0107", "malformed number";

    /// A character that is no part of the language stands outside strings and comments.
    ///
    /// Text pasted from a paper or a web page often has typographic quotes, arrows or non-breaking spaces. Names
    /// consist of ASCII letters, digits, `_`, `-` and `'`.
    STRAY_CHARACTER = "E0108", "stray character";

    /// A reserved word is used as a name. These are reserved:
    ///
    /// ```text
    /// all constructors fail id import-term in let module not one overlays prim rules
    /// script signature some sorts strategies stratego test where
    /// ```
    ///
    /// A `.str2` file also reserves `extend extensible internal is overridable override proceed sealed`.
    /// A prime before a reserved word makes it a name: `'in(1)` is the term `in(1)`.
    RESERVED_WORD = "E0109", "reserved word used as a name";

    /// A file must start with `module` and its name, which is its path from the include folder without the extension.
    ///
    /// ```stratego
    /// module simplify
    /// imports libstratego-lib
    /// strategies
    ///   main = id
    /// ```
    MISSING_HEADER = "E0110", "missing module header";

    /// Everything in a module belongs to a section, which starts with a keyword and runs to the next one.
    ///
    /// ```stratego
    /// module simplify
    /// imports libstratego-lib
    /// signature
    ///   sorts Exp
    ///   constructors
    ///     Neg : Exp -> Exp
    /// rules
    ///   Cancel : Neg(Neg(e)) -> e
    /// strategies
    ///   main = innermost(Cancel)
    /// ```
    ///
    /// `rules` and `strategies` mean the same. Sections may come in any order, and more than once.
    MISSING_SECTION = "E0111", "definition or declaration outside its section";

    /// The text is valid in another dialect. The extension of a file chooses its dialect: `.str` for Stratego/XT 0.17
    /// and Stratego 1.x, `.str2` for Stratego 2, and `.r` for the spelling of 1998.
    ///
    /// In Stratego 2 a name cannot start with `_`.
    WRONG_DIALECT = "E0112", "not in this dialect";

    /// The source is past a limit of the compiler: 20,000 levels of nesting, 4 GiB in one file, or a total of
    /// 10,000,000 for the columns of the escapes in a file's string quotations. The elements of a list, the steps of
    /// a sequence and the alternatives of a choice are all on one level.
    ///
    /// A term in a file of its own can have any depth. `import-term(FILE)` reads one when the program is compiled.
    TOO_LARGE = "E0113", "source too deeply nested or too large";
}
