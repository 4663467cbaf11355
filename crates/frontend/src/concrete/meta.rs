//! `.meta` files.

use stratego_base::{Diagnostic, Span};
use stratego_sdf::{Filters, ParseOptions, codes};
use stratego_term::{Heap, Term, abbreviated, parse_term};

#[derive(Default)]
pub(super) struct Meta {
    pub syntax: Option<String>,
    top_sort: Option<String>,
    without_heuristics: bool,
}

impl Meta {
    /// `span` covers `text`.
    pub fn read(text: &str, span: Span, diagnostics: &mut Vec<Diagnostic>) -> Meta {
        let mut meta = Meta::default();
        let mut heap = Heap::new();
        let term = parse_term(&mut heap, text).map_err(|error| error.to_string());
        let list = |term: Term| term.as_named("Meta").and_then(|[properties]| properties.elements());
        let ignored = |title: String, why: String| Diagnostic::warning(&codes::META_IGNORED, title).label(span, why);
        match term.and_then(|term| list(term).ok_or_else(|| "expected `Meta([Syntax(\"Grammar\")])`".into())) {
            Err(why) => diagnostics.push(ignored("this `.meta` file is ignored".into(), why)),
            Ok(properties) => {
                for property in properties.filter(|&property| meta.set(property).is_none()) {
                    let title = format!("the property `{}` is ignored", abbreviated(property, 60));
                    diagnostics.push(ignored(title, "in this file".into()));
                }
            }
        }
        meta
    }

    fn set(&mut self, property: Term) -> Option<()> {
        let (name, &[value]) = property.as_appl()? else { return None };
        let is = |switch| value.as_named::<0>(switch).is_some();
        match name.name() {
            "Syntax" => self.syntax = Some(value.as_str()?.into()),
            "TopSort" => self.top_sort = Some(value.as_str()?.into()),
            "HeuristicFilters" if is("On") || is("Off") => self.without_heuristics = is("Off"),
            "ImplodeQuotes" if is("On") => {}
            "YieldQuotes" if is("Off") => {}
            _ => return None,
        }
        Some(())
    }

    pub fn options(&self) -> ParseOptions<'_> {
        let filters = Filters::default().with_heuristics(!self.without_heuristics);
        ParseOptions { start: self.top_sort.as_deref(), filters }
    }
}
