//! The reference as one Markdown page. Doc comments are taken to be Markdown already.

use super::{Entry, ModuleReference};

/// The introduction, a list of the modules if there are several, and a section for each.
pub fn render(introduction: &str, modules: &[ModuleReference]) -> String {
    let mut blocks = vec![introduction.to_string()];
    if modules.len() > 1 {
        blocks.push(modules.iter().map(contents_line).collect::<Vec<_>>().join("\n"));
    }
    for module in modules {
        blocks.push(format!("## {}", code(&module.name)));
        blocks.extend(module.comment.as_deref().map(prose));
        blocks.push(module.entries.iter().map(list_item).collect::<Vec<_>>().join("\n"));
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

fn contents_line(module: &ModuleReference) -> String {
    let is_kept_in_anchors = |c: &char| c.is_alphanumeric() || matches!(c, '-' | '_');
    let anchor: String = module.name.to_lowercase().replace(' ', "-").chars().filter(is_kept_in_anchors).collect();
    let link = format!("- [{}](#{anchor})", code(&module.name));
    match module.comment.as_deref().map(summary).filter(|summary| !summary.is_empty()) {
        Some(summary) => format!("{link}: {summary}"),
        None => link,
    }
}

/// The first sentence or, if it leads up to a list, what comes before that.
fn summary(comment: &str) -> String {
    let paragraph = comment.lines().map(str::trim).take_while(|line| !line.is_empty() && !line.starts_with('@'));
    let paragraph = paragraph.collect::<Vec<_>>().join(" ");
    let sentence = paragraph.split_inclusive(". ").next().unwrap_or_default();
    sentence.trim_end_matches([' ', ':']).to_string()
}

fn list_item(entry: &Entry) -> String {
    let mut item = format!("- **{}**", code(&entry.heading));
    let text = entry.comments.iter().map(|comment| prose(comment)).collect::<Vec<_>>().join("\n\n");
    for (index, line) in text.lines().enumerate() {
        let starts_a_block = line.starts_with(['-', '*', '#', '>']) || line.starts_with("```");
        item += match index {
            0 if !starts_a_block => ": ",
            _ if line.is_empty() => "\n",
            _ => "\n  ",
        };
        item += line;
    }
    item
}

/// A comment with its tags, such as `@param`, made into a list.
fn prose(comment: &str) -> String {
    let mut is_code = false;
    let lines = comment.trim().lines().map(|line| {
        is_code ^= line.trim_start().starts_with("```");
        let Some(tagged) = line.trim().strip_prefix('@').filter(|_| !is_code) else { return line.trim_end().into() };
        let (tag, rest) = tagged.split_once(char::is_whitespace).unwrap_or((tagged, ""));
        format!("- *{tag}* {}", rest.trim()).trim_end().to_string()
    });
    lines.collect::<Vec<String>>().join("\n")
}

/// Inline code, whatever backticks the text has.
fn code(text: &str) -> String {
    match text.split(|c| c != '`').map(str::len).max().unwrap_or(0) {
        0 => format!("`{text}`"),
        longest_run => format!("{0} {text} {0}", "`".repeat(longest_run + 1)),
    }
}
