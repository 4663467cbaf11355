//! "Did you mean".

/// The candidate that `written` is most likely a slip for. The order of the candidates does not matter.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    closest_within((written.len() / 3).min(3), written, candidates)
}

/// Variables have short names, and there are few of them, so more counts as a slip: `xs` for `x`, or `e3` for `e2`.
pub fn closest_variable<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let initial = |name: &str| name.chars().next().map(|letter| letter.to_ascii_lowercase());
    let candidates = candidates.into_iter().filter(|name| written.len() > 2 || initial(name) == initial(written));
    closest_within((written.len() / 3).clamp(1, 3), written, candidates)
}

/// For a caller that knows how many wrong letters are still a slip.
pub fn closest_within<'a>(
    allowed: usize,
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let plain = |name: &str| name.to_lowercase().replace('_', "-");
    if written.len() > 200 {
        return None;
    }
    let plain_written = plain(written);
    let near = candidates.into_iter().filter(|name| *name != written && name.len().abs_diff(written.len()) <= allowed);
    let rated = near.map(|name| (strsim::osa_distance(&plain_written, &plain(name)), name));
    let close = rated.filter(|&(distance, _)| distance <= allowed);
    let best = close.min_by_key(|&(distance, name)| (distance, strsim::osa_distance(written, name), name));
    best.map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn slips_of_case_order_and_one_letter_are_found() {
        let names = ["topdown", "bottomup", "Plus", "map", "all-keys"];
        assert_eq!(closest("topdwon", names), Some("topdown"));
        assert_eq!(closest("plus", names), Some("Plus"));
        assert_eq!(closest("all_key", names), Some("all-keys"));
    }

    #[test]
    fn short_and_distant_names_get_no_suggestion() {
        assert_eq!(closest("f", ["g", "id"]), None);
        assert_eq!(closest("simplify", ["topdown"]), None);
    }
}
