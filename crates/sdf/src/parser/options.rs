//! What a caller can choose about a parse.

#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions<'a> {
    /// One of the grammar's start symbols, as it is written. Without it they all compete.
    pub start: Option<&'a str>,
    pub filters: Filters,
}

/// The steps of disambiguation that can be switched, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filters {
    pub reject: bool,
    pub priority: bool,
    /// `prefer` and `avoid` at the top of a phrase.
    pub preference: bool,
    /// The heuristic that counts them all over it.
    pub preference_count: bool,
    /// The heuristic that takes the fewest injections.
    pub injection_count: bool,
}

impl Filters {
    /// No choice among readings.
    pub(super) const NONE: Filters =
        Filters { reject: true, priority: true, preference: false, preference_count: false, injection_count: false };

    pub fn with_heuristics(self, on: bool) -> Filters {
        Filters { preference_count: on, injection_count: on, ..self }
    }
}

/// All but the heuristics.
impl Default for Filters {
    fn default() -> Filters {
        Filters { preference: true, ..Filters::NONE }
    }
}
