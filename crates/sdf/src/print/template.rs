//! Lays a tree out by the templates of an SDF3 grammar.
//!
//! The lines of a template are stacked at the column where its phrase starts, so a child that starts in mid-line hangs
//! from there. With `<either <{Step " or\n"}+> end>`, and a `repeat` template of three lines:
//!
//! ```text
//! either mix(a); or
//!        repeat 2
//!            rest 1;
//!        done end
//! ```
//!
//! A child that *floats* starts its later lines at the *margin* instead, which is the sum of the indentations of the
//! template lines around it. So do the elements of a list that is printed side by side.

use super::render::{Rendering, characters, column_after};
use super::spacing::{Density, Spacing};
use super::style::{Gap, Line};
use super::tree::{Kind, Layout, Tree};
use crate::grammar::{Grammar, Placeholder, Shape, Template, TemplateItem};

/// Without a bound, the text of a deeply nested term would be quadratic in size.
const MOST_INDENTATION: usize = 400;

/// With [`Density::Loose`], the templates give way where the grammar would not read their text. A width of 0 is
/// unlimited.
pub(super) fn render(
    grammar: &Grammar,
    tree: &Tree,
    spacing: &mut Spacing,
    density: Density,
    width: usize,
) -> Rendering {
    let mut writer =
        Writer { grammar, tree, width, unwrapped: None, forced_blanks: vec![None; tree.tokens.len()], wraps: false };
    let mut rendering = writer.write();
    if density == Density::Loose {
        let wanted: Vec<Gap> = (0..tree.tokens.len()).map(|token| gap_before(tree, &rendering, token)).collect();
        let mut allowed = wanted.clone();
        spacing.enforce(tree, &mut allowed, Density::Tight);
        for (forced, (wanted, allowed)) in writer.forced_blanks.iter_mut().zip(wanted.iter().zip(allowed)) {
            let is_changed =
                wanted.line != allowed.line || wanted.line == Line::Never && wanted.is_tight != allowed.is_tight;
            *forced = is_changed.then_some(usize::from(!allowed.is_tight));
        }
        rendering = writer.write();
    }
    if !writer.wraps || width == 0 {
        return rendering;
    }
    writer.unwrapped = Some(rendering);
    writer.write()
}

fn gap_before(tree: &Tree, rendering: &Rendering, token: usize) -> Gap {
    let start =
        token.checked_sub(1).map_or(0, |previous| rendering.offsets[previous] + tree.token_text(previous).len());
    let between = rendering.text.as_bytes().get(start..rendering.offsets[token]).unwrap_or_default();
    Gap { is_tight: between.is_empty(), line: if between.contains(&b'\n') { Line::Always } else { Line::Never } }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    width: usize,
    /// The text without wrapping, from which the widths of elements are read.
    unwrapped: Option<Rendering>,
    /// For each token, how many blanks stand before it whatever the templates say.
    forced_blanks: Vec<Option<usize>>,
    /// Whether a list that wraps has been met.
    wraps: bool,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Node(usize, Position<'a>),
    Blanks(usize),
    /// To this column of the next line.
    Newline(usize),
    /// The same, if the node would otherwise pass the width.
    Wrap {
        node: usize,
        column: usize,
    },
}

/// How a node stands in its parent.
#[derive(Clone, Copy, Default)]
struct Position<'a> {
    margin: usize,
    floats: bool,
    placeholder: Option<&'a Placeholder>,
}

impl<'a> Writer<'a> {
    fn write(&mut self) -> Rendering {
        let tree = self.tree;
        let (mut text, mut offsets) = (Vec::new(), Vec::with_capacity(tree.tokens.len()));
        // White space is written only once a token follows it, so no line ends in blanks.
        let (mut newlines, mut column, mut text_column) = (0, 0, 0);
        let mut waiting = vec![Task::Node(0, Position::default())];
        while let Some(task) = waiting.pop() {
            match task {
                Task::Blanks(count) => column += count,
                Task::Wrap { node, .. } if column + self.width_of(node) <= self.width => {}
                Task::Newline(start) | Task::Wrap { column: start, .. } => {
                    (newlines, column) = (newlines + 1, start.min(MOST_INDENTATION));
                }
                Task::Node(node, _) if matches!(tree.nodes[node].kind, Kind::Literal | Kind::Lexeme) => {
                    for token in tree.nodes[node].tokens.clone() {
                        let is_joined = tree.tokens[token].layout_before == Layout::Forbidden;
                        if let Some(blanks) = if is_joined { Some(0) } else { self.forced_blanks[token] } {
                            (newlines, column) = (0, text_column + blanks);
                        }
                        text.extend(std::iter::repeat_n(b'\n', newlines));
                        text.extend(std::iter::repeat_n(
                            b' ',
                            if newlines > 0 { column } else { column - text_column },
                        ));
                        offsets.push(text.len());
                        text.extend_from_slice(tree.token_text(token));
                        column = column_after(column, tree.token_text(token));
                        (newlines, text_column) = (0, column);
                    }
                }
                Task::Node(node, position) => {
                    let first = waiting.len();
                    self.expand(node, position, column, &mut waiting);
                    waiting[first..].reverse();
                }
            }
        }
        Rendering { text: stratego_base::decode_bytes(&text).into_owned(), offsets }
    }

    fn expand(&mut self, node: usize, position: Position<'a>, column: usize, tasks: &mut Vec<Task<'a>>) {
        let children: Vec<usize> = self.tree.children(node).collect();
        let template = match self.tree.nodes[node].kind {
            Kind::List(_) => return self.list(&children, position, column, tasks),
            Kind::Phrase(id) | Kind::Bracket(id) => self.grammar[id].attributes.template.as_ref(),
            _ => None,
        };
        match template {
            Some(template) => self.phrase(template, &children, position, column, tasks),
            // An optional, a sequence, or a production of an SDF2 module.
            None => {
                tasks.extend(children.iter().flat_map(|&child| [Task::Blanks(1), Task::Node(child, position)]).skip(1))
            }
        }
    }

    fn phrase(
        &self,
        template: &'a Template,
        children: &[usize],
        outer: Position,
        column: usize,
        tasks: &mut Vec<Task<'a>>,
    ) {
        let start = if outer.floats { outer.margin } else { column };
        let mut is_first_line = true;
        for line in &template.lines {
            let before_line = tasks.len();
            tasks.extend((!is_first_line).then_some(Task::Newline(start)));
            tasks.push(Task::Blanks(line.indent));
            let (mut blanks, mut follows_empty, mut has_text) = (0, false, false);
            for item in &line.items {
                let (index, placeholder) = match item {
                    TemplateItem::Blanks(count) => {
                        blanks += count;
                        continue;
                    }
                    TemplateItem::Literal(index) => (*index, None),
                    TemplateItem::Placeholder(placeholder) => (placeholder.index, Some(placeholder)),
                };
                let Some(&child) = children.get(index).filter(|&&child| !self.is_empty(child)) else {
                    follows_empty = true;
                    continue;
                };
                // Around empty items exactly one blank is left, or none at the ends of the line.
                tasks.push(Task::Blanks(if follows_empty { has_text.into() } else { blanks }));
                let floats = placeholder.is_some_and(|it| it.float)
                    || outer.floats && children.len() == 1 && line.items.len() == 1;
                tasks.push(Task::Node(child, Position { margin: outer.margin + line.indent, floats, placeholder }));
                (blanks, follows_empty, has_text) = (0, false, true);
            }
            if follows_empty && !has_text {
                tasks.truncate(before_line);
            } else {
                tasks.push(Task::Blanks(if follows_empty { 0 } else { blanks }));
                is_first_line = false;
            }
        }
    }

    fn list(&mut self, children: &[usize], outer: Position<'a>, column: usize, tasks: &mut Vec<Task<'a>>) {
        let tree = self.tree;
        let is_element = |child: &usize| tree.nodes[*child].slot.is_some();
        let written = outer.placeholder.map_or(" ", |placeholder| &placeholder.separator);
        // A separator that is a literal in full, as in `{A "\n"}*` outside a template, has no layout of its own.
        let literal = children.iter().find(|child| !is_element(child)).map(|&child| tree.nodes[child].tokens.clone());
        let is_literal =
            literal.is_some_and(|mut tokens| tokens.any(|token| tree.token_text(token) == written.as_bytes()));
        let written = if is_literal { "" } else { written };
        let (newlines, on_line) = (written.matches('\n').count(), written.replace('\n', ""));
        let after = on_line.len() - on_line.trim_end().len();
        let before = on_line.trim_end().len() - on_line.trim().len();
        let wraps = newlines == 0 && outer.placeholder.is_some_and(|placeholder| placeholder.wrap);
        self.wraps |= wraps;
        let start = if outer.floats { outer.margin } else { column };
        let position = Position { margin: outer.margin, floats: newlines == 0 && !wraps, placeholder: None };
        for (index, &child) in children.iter().enumerate() {
            if index > 0 {
                tasks.push(Task::Blanks(if is_element(&child) { after } else { before }));
                tasks.extend(std::iter::repeat_n(Task::Newline(start), if is_element(&child) { newlines } else { 0 }));
                tasks.extend((wraps && self.unwrapped.is_some()).then_some(Task::Wrap { node: child, column: start }));
            }
            tasks.push(Task::Node(child, position));
        }
    }

    /// Whether its term is `None()`, `[]`, or the constant of a production without symbols.
    fn is_empty(&self, mut node: usize) -> bool {
        while self.tree.nodes[node].tokens.is_empty() {
            let Some(child) = self.tree.children(node).next() else { return true };
            match self.tree.nodes[node].kind {
                Kind::Phrase(id) if matches!(self.grammar.shape(id), Shape::Same(_)) => node = child,
                _ => return false,
            }
        }
        false
    }

    /// Of its first line. It is not measured far past the width.
    fn width_of(&self, node: usize) -> usize {
        let tokens = &self.tree.nodes[node].tokens;
        let Some(unwrapped) = self.unwrapped.as_ref().filter(|_| !tokens.is_empty()) else { return 0 };
        let end = unwrapped.offsets[tokens.end - 1] + self.tree.token_text(tokens.end - 1).len();
        let text = unwrapped.text.as_bytes().get(unwrapped.offsets[tokens.start]..end).unwrap_or_default();
        let length = text.iter().take(self.width.saturating_mul(4)).take_while(|&&byte| byte != b'\n').count();
        characters(&text[..length])
    }
}
