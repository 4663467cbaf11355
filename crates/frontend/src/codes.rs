//! The front end's errors and warnings, with the texts that `stratego explain` prints.

stratego_base::codes! {
    /// An import names a module that is nowhere on the include path.
    ///
    /// `imports a/b` looks for `a/b.str`, `a/b.str2` and `a/b.r`, and then for the compiled libraries `a/b.strbc` and
    /// `a/libb.strbc`, and the parsed module `a/b.rtree`. It looks in the folder of the main module and then in each
    /// folder given with `-I`: not in the current folder, and not beside the importing module. Last, it looks for a
    /// grammar to generate the module from, as docs/generated-modules.md describes.
    ///
    /// Correct the name, or add the folder with `-I FOLDER`.
    MISSING_MODULE = "E0201", "module not found";

    /// A file exists but cannot be read as source text, or the main module does not exist. The message gives the
    /// cause, such as a missing permission or bytes that are not text.
    UNREADABLE_FILE = "E0202", "unreadable file";

    /// An import led to a `.strbc` file that is not a usable library: it is a program, it is damaged, or a newer
    /// release wrote it. A library that was compiled with `--keep-bindings` is usable only with that flag.
    ///
    /// Compile the library again with `stratego compile --library NAME.str -o NAME.strbc`.
    BAD_LIBRARY = "E0203", "unusable library";

    /// The file of an `import-term(..)` is not on the include path, or does not hold a term.
    ///
    /// The file is read when the program is compiled, from the folder of the main module or one given with `-I`.
    BAD_TERM_FILE = "E0204", "term file not found or malformed";

    /// The strategy to run or apply does not exist, or has parameters.
    ///
    /// A program starts at `main`, or at the strategy given with `-m NAME`:
    ///
    /// ```stratego
    /// strategies
    ///   main = !"hello"
    /// ```
    ///
    /// A module that only serves other modules is compiled with `--library`, and needs no `main`.
    MISSING_ENTRY = "E0205", "no such entry point";

    /// A call names no strategy, rule, constructor or overlay.
    ///
    /// ```stratego
    /// strategies
    ///   main = topdwon(id)
    /// ```
    ///
    /// Correct the name, define it, or import the module that defines it. The names of a `let` end at its `end`.
    UNDEFINED_STRATEGY = "E0301", "undefined strategy";

    /// The name exists, but not with these numbers of strategy and term arguments.
    ///
    /// ```stratego
    /// strategies
    ///   add-to(|n) = <add> (<id>, n)
    ///   main = add-to(1)
    /// ```
    ///
    /// Strategy arguments come before the `|` and term arguments after it, so this call must be `add-to(|1)`.
    /// A parameter or a `let` name hides every other definition of its name, whatever the arguments.
    ///
    /// A strategy with parameters can be passed without its arguments only to a parameter that is given arguments in
    /// the end, as `k` is in `apply(k) = k(inc)`, or whose type says so.
    WRONG_ARGUMENTS = "E0302", "wrong arguments";

    /// A pattern, build or overlay uses a constructor that no signature declares.
    ///
    /// ```stratego
    /// rules
    ///   Swap : Plus(a, b) -> Plus(b, a)
    /// ```
    ///
    /// Declare it, or import the module that does:
    ///
    /// ```stratego
    /// signature constructors
    ///   Plus : Exp * Exp -> Exp
    /// ```
    UNDECLARED_CONSTRUCTOR = "E0303", "undeclared constructor";

    /// The constructor is declared, but with another number of arguments.
    ///
    /// ```stratego
    /// signature constructors
    ///   Plus : Exp * Exp -> Exp
    /// rules
    ///   Left : Plus(a) -> a
    /// ```
    ///
    /// Write `_` for each argument that does not matter. One name may be declared with several arities.
    CONSTRUCTOR_ARITY = "E0304", "wrong number of constructor arguments";

    /// The name is defined in a module or library that this module does not see.
    ///
    /// Nothing is imported implicitly: the standard library needs `imports libstratego-lib`. A Stratego 2 module
    /// (`.str2`) sees only the modules that it imports itself, not those that they import.
    NOT_IMPORTED = "E0305", "name not imported";

    /// A bare name given as an argument has several definitions, and none is without parameters.
    ///
    /// ```stratego
    /// strategies
    ///   apply(k : (a -> a) * a -> a) = k(id)
    ///   f(s) = s
    ///   f(s1, s2) = s1; s2
    ///   main = apply(f)
    /// ```
    ///
    /// Give the one you mean a name of its own: `let g(s) = f(s) in apply(g) end`.
    AMBIGUOUS_ARGUMENT = "E0306", "ambiguous strategy argument";

    /// A term variable stands where a strategy belongs.
    ///
    /// ```stratego
    /// strategies
    ///   default(|t) = inc <+ t
    /// ```
    ///
    /// Say what to do with the term: `!t` builds it and `?t` matches it. In a call, terms go after the `|`.
    TERM_AS_STRATEGY = "E0307", "term used as a strategy";

    /// A strategy stands where a term belongs.
    ///
    /// ```stratego
    /// rules
    ///   Next : n -> inc(n)
    /// ```
    ///
    /// Strategies are not applied like functions. Write `<inc> n` for the result of `inc` on `n`.
    STRATEGY_AS_TERM = "E0308", "strategy used as a term";

    /// The program calls a definition that is declared `external`, or that a compiled library needs, and no module
    /// or library defines it.
    ///
    /// Define it, or import the module or library that does. The numbers of parameters must agree.
    UNIMPLEMENTED = "E0309", "nothing implements a definition";

    /// `prim("NAME", ..)` names a primitive that the machine does not have with that number of arguments.
    ///
    /// Primitives written in C or Java for other implementations are not available. Use a library strategy, or
    /// register the primitive through the Rust embedding API. If it is a constant that the build supplies, such as
    /// `PACKAGE_VERSION_TERM`, give it with `-D NAME=TERM`.
    UNKNOWN_PRIMITIVE = "E0310", "unknown primitive";

    /// One module both declares a definition `external` and gives it a body.
    ///
    /// ```stratego
    /// strategies
    ///   external simplify(|)
    ///   simplify = id
    /// ```
    ///
    /// Remove the declaration. To change the external definition, write `extend` or `override` before yours.
    EXTERNAL_REDEFINED = "E0311", "external definition redefined";

    /// `extend` or `override` stands before a definition that no other module or library has.
    ///
    /// The name and both numbers of parameters must be those of the original, which must not be `internal`.
    NOTHING_TO_EXTEND = "E0312", "nothing to extend or override";

    /// `proceed` calls the definition that an `extend` or `override` takes the place of, so it has a meaning only
    /// there:
    ///
    /// ```stratego
    /// strategies
    ///   override inc = proceed; proceed
    /// ```
    MISPLACED_PROCEED = "E0313", "`proceed` outside `extend` and `override`";

    /// A variable is built, or passed as an argument, where nothing can have given it a value.
    ///
    /// ```stratego
    /// rules
    ///   Swap : (x, y) -> (y, z)
    /// ```
    ///
    /// A variable gets its value from a match: a rule's left-hand side, `?x`, `s => x` or `x := t`. The match must run
    /// before the use, in the same scope, and not in another branch of a choice.
    UNBOUND_VARIABLE = "E0401", "unbound variable";

    /// `_` and `x@p` describe terms to match. They do not say what to build.
    ///
    /// ```stratego
    /// rules
    ///   Swap : (x, _) -> (_, x)
    /// ```
    ///
    /// Give the term a name on the left, and use it on the right: `(x, y) -> (y, x)`.
    PATTERN_IN_BUILD = "E0402", "pattern in a build";

    /// A string quotation `$[..]` stands in a pattern, or `_ t` stands outside an overlay.
    ///
    /// A quotation only builds. `_ t` matches anything and builds `t`, which makes sense only in an overlay, as that
    /// does both. To match any constructor, write `_#(children)`.
    BUILD_IN_PATTERN = "E0403", "form not allowed in this place";

    /// An overlay's body has something that cannot be both matched and built.
    ///
    /// ```stratego
    /// overlays
    ///   Named(x) = (x, _)
    /// ```
    ///
    /// The body must be a constructor, tuple, list or literal, over the overlay's parameters, without `_`, `@`, `#` or
    /// `<s>`. In place of `_` write `_ t`, which matches anything and builds `t`.
    BAD_OVERLAY = "E0404", "malformed overlay";

    /// An overlay uses itself, directly or through others.
    ///
    /// ```stratego
    /// overlays
    ///   Ones() = [1 | Ones()]
    /// ```
    ///
    /// Overlays are written out when the program is compiled, so they cannot be recursive. Use a strategy instead.
    CYCLIC_OVERLAY = "E0405", "cyclic overlay";

    /// A context `e[q]` is built without an `e[p]` in the left-hand side of its rule, or its traversal is not a name.
    ///
    /// A context finds `p` somewhere in `e` and replaces it by `q`:
    ///
    /// ```stratego
    /// rules
    ///   Subst : (x, v, e[Var(x)]) -> e[v](sometd)
    /// ```
    BAD_CONTEXT = "E0406", "malformed context";

    /// The program is past one of the compiler's limits, which the message names. The manual's page of limits lists
    /// them all.
    ///
    /// Overlays are the usual cause: each is written out wherever it is used, so a chain of overlays that each use the
    /// one before twice doubles at every step.
    TOO_LARGE = "E0407", "program too large";

    /// A `.str2` module has something that only the older dialects allow: `call(..)`, a `with` clause in a dynamic
    /// rule, or a definition with the name and parameters of a congruence or of a strategy that a dynamic rule
    /// generates.
    NOT_STRATEGO_2 = "E0408", "not allowed in Stratego 2";

    /// In Stratego 2, a type declaration `f :: A -> B` needs a definition with the same numbers of parameters, and may
    /// stand only once. Every overlay needs one, as in `Zero() :: Exp`.
    TYPE_DECLARATION = "E0409", "missing or superfluous type declaration";

    /// In a Stratego 2 module, a term, a pattern or a strategy has one type where another is needed.
    ///
    /// ```stratego
    /// signature
    ///   sorts Exp Stat
    ///   constructors
    ///     Int  : int -> Exp
    ///     Skip : Stat
    /// rules
    ///   fold :: Exp -> Exp
    ///   fold : Int(0) -> Skip()
    /// ```
    ///
    /// Correct the term or the declaration. If every `A` is a `B`, say so with an injection, `: A -> B`. To go from a
    /// type to one of its subtypes, match a constructor, or use `is(T)` or `cast(T)`.
    ///
    /// This and the codes up to E0425 are warnings unless you give `--types strict`. docs/types.md has the rules.
    TYPE_MISMATCH = "E0420", "type mismatch";

    /// A cast or a test would need a type with a variable in it. What a variable stands for is not known when the
    /// program runs.
    ///
    /// ```stratego
    /// strategies
    ///   helper = id
    ///   same :: a -> a
    ///   same = helper
    /// ```
    ///
    /// Declare the type of `helper`, or write `?` in place of the variable.
    UNTESTABLE_TYPE = "E0421", "cast to a type variable";

    /// A strategy must be `TP`, giving a term of whatever type it is given, and cannot be shown to be. The arguments of
    /// traversals such as `topdown` must be `TP` where the subject has a static type.
    ///
    /// ```stratego
    /// rules
    ///   fold : Add(Int(0), e) -> e
    ///   optimise :: Exp -> Exp
    ///   optimise = bottomup(try(fold))
    /// ```
    ///
    /// Declare `fold :: TP`. Each of its clauses must begin with a constructor, and give a term of that sort.
    NOT_PRESERVING = "E0422", "not type preserving";

    /// A declaration in a Stratego 2 module makes no sense as a type.
    ///
    /// The arguments of a constructor's result must be distinct variables, as in `Box : a -> Box(a)`. Each variable of a
    /// constructor's or an overlay's children must occur in its result. The type of a strategy is `A -> B`, `TP` or `?`.
    BAD_TYPE = "E0423", "malformed type";

    /// A type is declared once in a program, in a module or a `let` that has an ordinary definition of that name and
    /// those parameters. A module that adds clauses must import the declaration, and cannot add to what another module
    /// declares `external` or `internal`.
    MISPLACED_DECLARATION = "E0424", "type declared in the wrong place";

    /// Stratego 2's type system has no place for this form, although it can run: `proceed` without its arguments,
    /// `match sequential`, a variable that is built before any match or scope names it, or a cast in the pattern of
    /// `rules(R :- p)` or `rules(R : p)`. The message says what to write instead.
    NOT_TYPABLE = "E0425", "form that cannot be typed";

    /// A dynamic rule outlives the call that defines it. It keeps the values of term variables, but it cannot keep
    /// that call's strategy parameters or local definitions.
    ///
    /// ```stratego
    /// strategies
    ///   define(s) = rules(Step : x -> <s> x)
    /// ```
    ///
    /// Give the rule a parameter of its own, `rules(Step(s) : x -> <s> x)`, and apply it as `Step(inc)`.
    CAPTURED_STRATEGY = "E0450", "dynamic rule calls a local strategy";

    /// The name after `module` differs from the name of the file. Imports go by the file's name, so the difference is
    /// harmless, but it misleads readers.
    MODULE_NAME = "W0201", "module name differs from file name";

    /// `imports a/-` imports every module directly in the folder `a`. Here it found none, or it found a folder `a` in
    /// more than one place on the include path, and imported from them all.
    WILDCARD_IMPORT = "W0202", "doubtful wildcard import";

    /// A module `M.str` has quotations but no `M.meta` to name their grammar, so it cannot be parsed. The file
    /// `M.rtree` beside it, which holds the module as Stratego/XT parsed it, is compiled instead.
    ///
    /// To compile the source, write `Meta([Syntax("Grammar")])` in `M.meta`.
    SOURCE_PASSED_OVER = "W0203", "`.rtree` file used in place of its source";

    /// A module imports a part of Spoofax that exists only in Java: an analysis by NaBL2 or Statix, what is generated
    /// for one, or one of Spoofax's own compilers.
    ///
    /// The rest of the program is checked and can run. In the modules that lead to such an import, a name that nothing
    /// defines is taken to come from it, and a call of one aborts. `--warn W0204` lists those calls.
    ABSENT_LIBRARY = "W0204", "import of NaBL2 or Statix";

    /// A name without parentheses looks like a variable, but means a constructor or overlay without arguments if one
    /// of that name is declared.
    ///
    /// ```stratego
    /// rules
    ///   IsEmpty : None -> True()
    /// ```
    ///
    /// Write `None()`. Then a declaration added or removed elsewhere cannot change what the pattern matches.
    ///
    /// By default one warning stands for all the capitalised names of a program, and one for each name in lower case.
    /// `--warn W0301` shows every place.
    BARE_CONSTRUCTOR = "W0301", "bare name means a constructor";

    /// A definition has the name and parameters of one in the standard library.
    ///
    /// Your modules call yours, and the library goes on calling its own; the two are not alternatives of each other.
    /// If that is what you want, write `internal` before the definition. To add an alternative to the library's
    /// definition write `extend`, and to replace it everywhere write `override`.
    ///
    /// A program that imports only single modules of the library gets this warning only with `--warn W0302`.
    SHADOWS_LIBRARY = "W0302", "definition hides the library's";

    /// One module has two `external` declarations of the same name and parameters. One is enough.
    REPEATED_EXTERNAL = "W0303", "repeated external declaration";

    /// Stratego 2 expects each sort to be declared:
    ///
    /// ```stratego
    /// signature
    ///   sorts Exp Box(*)
    /// ```
    UNDECLARED_SORT = "W0304", "undeclared sort";

    /// A definition that the main strategy does not reach calls a primitive or an external definition that does not
    /// exist, or names a strategy without the arguments that it needs. The program can run, but applying that
    /// definition by name aborts when it gets to the call.
    UNUSED_AND_UNIMPLEMENTED = "W0305", "unused code calls something missing";

    /// A variable is matched once and never used, and its name looks like a slip.
    ///
    /// ```stratego
    /// rules
    ///   Same : (first, second) -> second where <length> second => frist
    /// ```
    ///
    /// By default it is reported if its name is capitalised, as a constructor's would be, or close to that of an
    /// unbound variable or of one that an earlier pattern binds for nothing. `--warn W0401` reports every unused
    /// variable. If any term will do, write `_`, or start the name with `_`.
    SINGLE_USE = "W0401", "variable used once";

    /// A variable is used after a choice of which only some branches bind it. If another branch was taken, the use
    /// fails, and so does the strategy around it.
    ///
    /// ```stratego
    /// strategies
    ///   name = try(?Some(x)); !x
    /// ```
    ///
    /// Bind it in every branch, as in `(?Some(x) <+ x := "none")`. Bindings made on a path that fails are undone,
    /// as in `not(?Some(x))`. Stratego/XT 0.17 kept them, and so does `--keep-bindings`.
    ///
    /// A variable that nothing binds gets this warning too, rather than an error, if it is used in a strategy argument
    /// or a local definition and belongs to the scope around that, or on the right of a dynamic rule that is
    /// defined in several places.
    MAYBE_UNBOUND = "W0402", "variable may be unbound";

    /// Definitions of one name are tried in the order of the text. An earlier one succeeds on every term that this
    /// one matches, so this one is never tried.
    ///
    /// ```stratego
    /// rules
    ///   Sign : _ -> "other"
    ///   Sign : 0 -> "zero"
    /// ```
    ///
    /// Put the more specific rule first.
    UNREACHABLE_RULE = "W0403", "unreachable rule";

    /// A variable is bound in a strategy that runs many times, but belongs to the definition around it. The first run
    /// binds it, and each later run compares with that value, so it succeeds only on equal terms.
    ///
    /// ```stratego
    /// strategies
    ///   double-all = map(?x; !(x, x))
    /// ```
    ///
    /// Make the variable new for each run: `map({x: ?x; !(x, x)})`, or `map(\ x -> (x, x) \)`. A lambda does that for
    /// the variables of its left-hand side only, not for those of its `where`.
    SHARED_VARIABLE = "W0404", "variable shared between iterations";

    /// By the signature, this argument of the constructor never has the form that the pattern asks for.
    ///
    /// ```stratego
    /// signature constructors
    ///   Int  : Int -> Exp
    ///   Plus : Exp * Exp -> Exp
    /// rules
    ///   Zero : Plus(e, 0) -> e
    /// ```
    ///
    /// Here the pattern should be `Plus(e, Int(0))`. Sorts are not enforced, so if such terms do occur, say so with an
    /// injection: `: Int -> Exp`. Many signatures are loose, so this is shown only with `--warn W0405`.
    IMPOSSIBLE_PATTERN = "W0405", "pattern ruled out by the sorts";

    /// `debug("text")` passes a strategy that matches the string, and so fails on any other term. To pass a message,
    /// build it: `debug(!"text")`.
    STRING_AS_STRATEGY = "W0406", "message without `!`";

    /// Stratego 2 deprecates `test(s)`, `s1 +> s2`, a literal used as a strategy, and `[A]` and `(A, B)` as sorts.
    /// Write `where(s)`, `s2 <+ s1`, `?literal`, `List(A)` and `A * B`.
    DEPRECATED = "W0407", "deprecated in Stratego 2";

    /// A quotation such as `|[ f(e*, e) ]|` has a list variable before the end of a list, so matching it searches for a
    /// split. That has two limits.
    ///
    /// Under `--keep-bindings` the pattern never matches, as in Stratego/XT. And on the left of a dynamic rule, such a
    /// list is a hole in the key, whatever context variables stand in it.
    LIST_PATTERN = "W0408", "list pattern that cannot search";

    /// A lambda, another expression or a name without parameters is passed to a parameter that is called with arguments.
    /// The program aborts if it gets to that call.
    ///
    /// ```stratego
    /// strategies
    ///   apply(k) = k(|1)
    ///   main = apply(\ x -> x \)
    /// ```
    ///
    /// Give the argument a name and the parameters: `let f(|n) = !n in apply(f) end`.
    NEEDS_PARAMETERS = "W0409", "argument lacks parameters";

    /// In untyped Stratego 2 code, a term goes where the signature has another type. That is allowed, but typed code
    /// will refuse the term, or abort on it.
    ///
    /// ```stratego
    /// signature
    ///   sorts Exp
    ///   constructors
    ///     Int : int -> Exp
    /// strategies
    ///   zero = !Int("0")
    /// ```
    LIKELY_MISMATCH = "W0420", "likely type mismatch";

    /// The branches of a choice give types that have no common supertype, as in `!1 <+ !"one"`. The choice has the type
    /// `?`, so a mistake shows only when the program runs. `if c then s end` has the subject as its second branch.
    ///
    /// If the branches are meant to differ, end one of them in `is(?)`.
    NO_JOIN = "W0421", "branches of different types";

    /// A pattern has more than one projection `<s>`. All of them run, but only the first gives the result.
    SEVERAL_PROJECTIONS = "W0422", "several projections in a pattern";

    /// `--types strict` tests the type of a term here when the program runs, because it comes from untyped code. Declare
    /// the type of the strategy that gives it, and the test goes away.
    ///
    /// This is shown only with `--warn W0423`, which lists every cast and proxy.
    CAST_INSERTED = "W0423", "cast inserted";

    /// A top-level definition in a Stratego 2 module has no declaration `f :: A -> B`, so it takes and gives `?`.
    ///
    /// This is shown only with `--warn W0424`.
    UNDECLARED_TYPE = "W0424", "definition without a type";

    /// A scope, fork or fixpoint names a dynamic rule that nothing defines, and a rule with a similar name exists.
    /// Definitions of that rule then leak out of the scope, or from one branch into the other.
    ///
    /// ```stratego
    /// strategies
    ///   block = {| Knwon : rules(Known : 1 -> 2) |}
    /// ```
    UNKNOWN_DYNAMIC_RULE = "W0450", "misspelt dynamic rule";
}
