//! How each constructor of a parsed module is written in source.
//!
//! In a template, `$2term` stands for the second argument written as a term, and `$2terms` for a list of them. `$0` is
//! the node itself. A line break returns to the column where the node began.
//!
//! The forms are those of Stratego/XT 0.17, core and sugar, and those of the built-in `Stratego` grammar.

/// A constructor and its template. The highest number in the template is the arity.
pub(super) type Form = (&'static str, &'static str);

/// In place of a constructor: any list, any string, or whatever no earlier form took.
pub(super) const LIST: &str = "[]";
pub(super) const STRING: &str = "\"\"";
pub(super) const OTHERWISE: &str = "_";

/// What may stand in a hole.
pub(super) struct Category {
    /// Its name in templates.
    pub word: &'static str,
    /// What follows "expected" in a message.
    pub description: &'static str,
    /// What stands between two of them in a list.
    pub separator: &'static str,
    /// Empty for the tokens, which the writer spells.
    pub forms: &'static [Form],
}

const fn category(
    word: &'static str,
    description: &'static str,
    separator: &'static str,
    forms: &'static [Form],
) -> Category {
    Category { word, description, separator, forms }
}

pub(super) static CATEGORIES: &[Category] = &[
    category("term", "a term", ", ", TERMS),
    category("name", "a name", ", ", &[]),
    // A strategy, and then one that may need brackets: beside a choice, beside `;`, and before a suffix.
    category("expression", "a strategy", ", ", STRATEGIES),
    category("branch", "a strategy", "", STRATEGIES),
    category("step", "a strategy", "", STRATEGIES),
    category("operand", "a strategy", "", STRATEGIES),
    category("string", "a string", "", &[]),
    category("integer", "an integer", "", &[]),
    category("real", "a real number", "", &[]),
    category("character", "a character literal", "", &[]),
    category("path", "the name of a module or a file", "", &[]),
    category("callee", "the name of a strategy", "", &[("SVar", "$1name")]),
    category("module", "`Module(name, [sections])`", "", MODULES),
    category("section", "a section of a module", "\n\n", SECTIONS),
    category("import", "an import", "\n", &[("Import", "$1path"), ("ImportWildcard", "$1path/-"), (STRING, "$0path")]),
    category("part", "a part of a signature", "\n", SIGNATURE_PARTS),
    category("sort", "a sort", " ", &[(OTHERWISE, "$0type")]),
    category("constructor", "the declaration of a constructor", "\n", CONSTRUCTORS),
    category("type", "a type", ", ", TYPES),
    category("factor", "a type", " * ", FACTORS),
    category("overlay", "an overlay", "\n", OVERLAYS),
    category("definition", "a definition", "\n\n", DEFINITIONS),
    category(
        "modifier",
        "a modifier",
        " ",
        &[("Extend", "extend"), ("Override", "override"), ("Internal", "internal")],
    ),
    category("parameter", "a parameter", ", ", PARAMETERS),
    category("rule", "a rule", "", RULES),
    category("condition", "a condition", "\n", CONDITIONS),
    category("congruence", "a rule of strategies", "", STRATEGY_RULES),
    category("traversal", "a strategy", "", &[("None", ""), ("Some", "($1expression)"), (OTHERWISE, "($0expression)")]),
    category("case", "a case", "\n", &[("SwitchCase", "case $1expression : $2expression")]),
    category("hint", "an optional strategy", "", &[("None", ""), ("Some", " = $1expression")]),
    category("alternative", "a case", "\n", &[("MatchCase", "case $1names | $2term$3guard : $4expression")]),
    category("guard", "an optional strategy", "", &[("None", ""), ("Some", " when $1expression")]),
    category("dynamic", "a dynamic rule", "\n", DYNAMIC_RULES),
    category("head", "the name of a dynamic rule", "", DYNAMIC_HEADS),
    category("scope", "the rules of a scope", ", ", SCOPES),
    category("merged", "the names of dynamic rules", "", &[("RuleNames", "$1names"), (LIST, "$0names"), COMPUTED]),
];

const COMPUTED: Form = (OTHERWISE, "~$0term");

const MODULES: &[Form] =
    &[("Module", "module $1path\n\n$2sections\n"), ("Specification", "specification\n\n$1sections\n")];

const SECTIONS: &[Form] = &[
    ("Imports", "imports\n  $1imports"),
    ("Strategies", "strategies\n  $1definitions"),
    ("Rules", "rules\n  $1definitions"),
    ("Overlays", "overlays\n  $1overlays"),
    ("Signature", "signature\n  $1parts"),
];

const SIGNATURE_PARTS: &[Form] = &[("Sorts", "sorts $1sorts"), ("Constructors", "constructors\n  $1constructors")];

const CONSTRUCTORS: &[Form] = &[
    ("OpDecl", "$1name : $2type"),
    ("OpDeclQ", "$1string : $2type"),
    ("OpDeclInj", ": $1type"),
    ("ExtOpDecl", "external $1name : $2type"),
    ("ExtOpDeclQ", "external $1string : $2type"),
    ("ExtOpDeclInj", ": $1type"),
];

const TYPES: &[Form] = &[
    ("ConstType", "$1type"),
    ("FunType", "$1factors -> $2factor"),
    ("ProductType", "$1factor * $2factors"),
    ("FunTType", "($1types | $2types) $3type"),
    ("Sort", "$1name($2types)"),
    ("SortNoArgs", "$1name"),
    ("SortVar", "$1name"),
    ("SortList", "[$1types]"),
    ("SortListTl", "[$1types | $2type]"),
    ("SortTuple", "($1types)"),
    ("DynT", "?"),
];

const FACTORS: &[Form] =
    &[("FunType", "($0type)"), ("ProductType", "($0type)"), ("FunTType", "($0type)"), (OTHERWISE, "$0type")];

const OVERLAYS: &[Form] = &[("OverlayNoArgs", "$1name = $2term"), ("Overlay", "$1name($2names) = $3term")];

const DEFINITIONS: &[Form] = &[
    ("SDefNoArgs", "$1name =\n  $2expression"),
    ("SDef", "$1name($2parameters) =\n  $3expression"),
    ("SDefT", "$1name($2parameters | $3parameters) =\n  $4expression"),
    ("SDefP", "$1name($2parameters | $3parameters) =\n  $4expression"),
    ("RDefNoArgs", "$1name :\n  $2rule"),
    ("RDef", "$1name($2parameters) :\n  $3rule"),
    ("RDefT", "$1name($2parameters | $3parameters) :\n  $4rule"),
    ("RDefP", "$1name($2parameters | $3parameters) :\n  $4rule"),
    ("SRDefNoArgs", "$1name =\n  $2congruence"),
    ("SRDef", "$1name($2parameters) =\n  $3congruence"),
    ("SRDefT", "$1name($2parameters | $3parameters) =\n  $4congruence"),
    ("ExtSDef", "external $1name($2parameters | $3parameters)"),
    ("ExtSDefInl", "external $1name($2parameters | $3parameters) =\n  $4expression"),
    ("ExtSDefP", "external $1head$2hint"),
    ("ExtTypeDec", "external $1definition"),
    ("AnnoDef", "$1modifiers $2definition"),
    ("DefHasTypeNoArgs", "$1name :: $2type"),
    ("DefHasType", "$1name($2types) :: $3type"),
    ("DefHasTType", "$1name($2types | $3types) :: $4type"),
];

const PARAMETERS: &[Form] = &[
    ("DefaultVarDec", "$1name"),
    ("VarDec", "$1name : $2type"),
    ("TypedPattern", "$1term : $2type"),
    (STRING, "$0name"),
    (OTHERWISE, "$0term"),
];

const RULES: &[Form] = &[("RuleNoCond", "$1term -> $2term"), ("Rule", "$1term -> $2term\n$3condition")];

/// Stratego/XT 0.17 has one strategy as the condition, and later versions a list of clauses.
const CONDITIONS: &[Form] = &[
    ("WhereClause", "where $1expression"),
    ("WithClause", "with $1expression"),
    (LIST, "$0conditions"),
    (OTHERWISE, "where $0expression"),
];

const STRATEGY_RULES: &[Form] =
    &[("StratRuleNoCond", "$1step;\n$2step"), ("StratRule", "$1step;\nwhere($3expression);\n$2step")];

/// A form that ends in a term, or that a term could continue, carries its own brackets.
const TERMS: &[Form] = &[
    ("NoAnnoList", "$1term"),
    ("Var", "$1name"),
    ("Op", "$1name($2terms)"),
    ("Str", "$1string"),
    ("Wld", "_"),
    ("Int", "$1integer"),
    ("Real", "$1real"),
    ("Char", "$1character"),
    ("ListVar", "$1name"),
    ("OpQ", "$1string($2terms)"),
    ("Tuple", "($1terms)"),
    ("List", "[$1terms]"),
    ("ListTail", "[$1terms | $2term]"),
    ("Explode", "$1term#($2term)"),
    ("AnnoList", "$1term{$2terms}"),
    ("Anno", "$1term{^$2term}"),
    ("As", "($1term@$2term)"),
    ("App", "(<$1branch> $2term)"),
    ("RootApp", "(<$1branch>)"),
    ("BuildDefault", "(_ ($1term))"),
    ("BuildDefaultPT", "(_ ($1term))"),
    ("Con1", "$1term[$2term]"),
    ("Con", "$1term[$2term]$3traversal"),
];

/// The constructors of the strategies that bind more loosely than `;`.
pub(super) const CHOICES: [&str; 4] = ["Choice", "LChoice", "RChoice", "GuardedLChoice"];

const STRATEGIES: &[Form] = &[
    ("Seq", "$1step;\n$2branch"),
    ("CallNoArgs", "$1callee"),
    ("Call", "$1callee($2expressions)"),
    ("CallT", "$1callee($2expressions | $3terms)"),
    ("Match", "?$1term"),
    ("Build", "!$1term"),
    ("BA", "<$1branch> $2term"),
    ("AM", "$1step => $2term"),
    ("Assign", "$1term := $2term"),
    ("Id", "id"),
    ("Fail", "fail"),
    ("ParenStrat", "($1expression)"),
    ("StrategyCurly", "$1expression"),
    ("Choice", "$1branch +\n$2expression"),
    ("LChoice", "$1branch <+\n$2expression"),
    ("RChoice", "$1branch +>\n$2expression"),
    ("GuardedLChoice", "$1branch < $2branch +\n$3expression"),
    ("AndOr", "($1branch <* $2branch)"),
    ("MatchSequential", "match sequential\n  $1alternatives\nend"),
    ("CondChoice", "if $1expression then\n  $2expression\nelse\n  $3expression\nend"),
    ("IfThen", "if $1expression then\n  $2expression\nend"),
    ("SwitchChoice", "switch $1expression\n  $2cases\n  otherwise : $3expression\nend"),
    ("SwitchChoiceNoOtherwise", "switch $1expression\n  $2cases\nend"),
    ("Let", "let $1definitions\nin $2expression\nend"),
    ("Scope", "{$1names :\n  $2expression}"),
    ("ScopeDefault", "{$1expression}"),
    ("Rec", "rec $1name($2expression)"),
    ("Not", "not($1expression)"),
    ("Where", "where($1expression)"),
    ("With", "with($1expression)"),
    ("Test", "test($1expression)"),
    ("All", "all($1expression)"),
    ("One", "one($1expression)"),
    ("Some", "some($1expression)"),
    ("Path", "$1integer($2expression)"),
    ("SRule", "($1rule)"),
    ("LRule", "\\ $1rule \\"),
    ("PrimNoArgs", "prim($1string)"),
    ("Prim", "prim($1string, $2terms)"),
    ("PrimT", "prim($1string, $2expressions | $3terms)"),
    ("CallDynamic", "call($1term | $2expressions | $3terms)"),
    ("ImportTerm", "import-term($1path)"),
    ("ProceedNoArgs", "proceed"),
    ("Proceed", "proceed($1expressions)"),
    ("ProceedT", "proceed($1expressions | $2terms)"),
    ("StrCong", "$1string"),
    ("IntCong", "$1integer"),
    ("RealCong", "$1real"),
    ("CharCong", "$1character"),
    ("Cong", "$1name($2expressions)"),
    ("CongQ", "$1string($2expressions)"),
    ("EmptyTupleCong", "()"),
    ("TupleCong", "($1expression, $2expressions)"),
    ("TupleCong", "($1expressions)"),
    ("ListCongNoTail", "[$1expressions]"),
    ("ListCong", "[$1expressions | $2expression]"),
    ("AnnoCong", "$1operand{$2expression}"),
    ("ExplodeCong", "$1operand#($2expression)"),
    ("GenDynRules", "rules(\n  $1dynamics\n)"),
    ("DynRuleScope", "{| $1scope :\n  $2expression\n|}"),
    ("DynRuleIntersect", "($1operand /$2merged\\ $3operand)"),
    ("DynRuleUnion", "($1operand \\$2merged/ $3operand)"),
    ("DynRuleIntersectUnion", "($1operand /$2merged\\$3merged/ $4operand)"),
    ("DynRuleIntersectFix", "(/$1merged\\* $2operand)"),
    ("DynRuleUnionFix", "(\\$1merged/* $2operand)"),
    ("DynRuleIntersectUnionFix", "(/$1merged\\$2merged/* $3operand)"),
];

const DYNAMIC_RULES: &[Form] = &[
    ("SetDynRule", "$1head : $2rule"),
    ("SetDynRuleDepends", "$1head : $2rule depends on $3term"),
    ("SetDynRuleMatch", "$1head : $2term"),
    ("AddDynRule", "$1head :+ $2rule"),
    ("UndefineDynRule", "$1head :- $2term"),
    ("DynRuleAssign", "$1head := $2term"),
    ("DynRuleAssignAdd", "$1head :+= $2term"),
    ("AddScopeLabel", "$1head + $2term"),
];

const DYNAMIC_HEADS: &[Form] = &[
    ("DynRuleId", "$1head"),
    ("LabeledDynRuleId", "$1head . $2term"),
    ("AddLabelDynRuleId", "$1head + $2term"),
    ("RDecNoArgs", "$1name"),
    ("RDec", "$1name($2parameters)"),
    ("RDecT", "$1name($2parameters | $3parameters)"),
    ("RDecP", "$1name($2parameters | $3parameters)"),
    (STRING, "$0name"),
];

const SCOPES: &[Form] = &[
    ("ScopeLabels", "$1scopes"),
    ("DynRuleScopeId", "$1name"),
    ("LabeledDynRuleScopeId", "$1name . $2term"),
    (LIST, "$0scopes"),
    (STRING, "$0name"),
    COMPUTED,
];
