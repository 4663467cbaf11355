//! The attributes of a stored production. Version 1 has only those of the first line.
//!
//! ```text
//! attribute = Constructor("name") | Pattern("text") | Bracket | Reject | Prefer | Avoid
//!           | MalformedPattern("text", "reason") | Spares([P]) | Cases([[ban]]) | LeftOperand(n) | RightOperand(n)
//!           | Sdf3 | LongestMatch | CaseInsensitive | IgnoreLayout | Layout([step]) | Template([(indent, [item])])
//! step      = n | Position(child, "first" | "last" | "left" | "right", "line" | "col") | Not | Binary("&&" | ..)
//! item      = Blanks(n) | Literal(child) | Placeholder(child, "separator", wrap: 0 | 1, float: 0 | 1)
//! ```

use stratego_term::{Heap, Term};

use super::terms::{index_below, list, read_all, read_bans, read_production_id, write_bans};
use crate::grammar::{
    Attributes, Axis, Dialect, LayoutOperator, LayoutStep, MalformedPattern, Placeholder, Production, Rank, SIZE_LIMIT,
    Selector, Template, TemplateItem, TemplateLine,
};

pub(super) fn write(heap: &mut Heap, production: &Production) -> Term {
    let Production { attributes, spares, cases, operands, dialect, .. } = production;
    let Attributes { constructor, ast, malformed_ast, rank, layout, template, .. } = attributes;
    let mut all: Vec<(&str, Vec<Term>)> = Vec::new();
    all.extend(constructor.as_ref().map(|name| ("Constructor", vec![heap.string(name)])));
    all.extend(ast.as_ref().map(|pattern| ("Pattern", vec![heap.string(&pattern.to_string())])));
    let flags = [
        ("Bracket", attributes.bracket),
        ("Reject", attributes.reject),
        ("Prefer", *rank == Rank::Prefer),
        ("Avoid", *rank == Rank::Avoid),
        ("Sdf3", *dialect == Dialect::Sdf3),
        ("LongestMatch", attributes.longest_match),
        ("CaseInsensitive", attributes.case_insensitive),
        ("IgnoreLayout", attributes.ignore_layout),
    ];
    all.extend(flags.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| (name, Vec::new())));
    if let Some(MalformedPattern { text, reason }) = malformed_ast {
        all.push(("MalformedPattern", vec![heap.string(text), heap.string(reason)]));
    }
    all.extend(operands.left.map(|position| ("LeftOperand", vec![Term::count(position)])));
    all.extend(operands.right.map(|position| ("RightOperand", vec![Term::count(position)])));
    all.extend(template.as_ref().map(|template| ("Template", vec![list(heap, &template.lines, write_line)])));
    let lists = [
        ("Spares", list(heap, spares, |_, id| Term::count(id.index()))),
        ("Cases", list(heap, cases, |heap, bans| write_bans(heap, bans))),
        ("Layout", list(heap, &layout.steps, write_step)),
    ];
    all.extend(lists.into_iter().filter(|(_, list)| !list.is_nil()).map(|(name, list)| (name, vec![list])));
    list(heap, all, |heap, (name, children)| heap.named(name, &children))
}

pub(super) fn read(attribute: Term, production: &mut Production, production_count: usize) -> Option<()> {
    let (attributes, length) = (&mut production.attributes, production.symbols.len());
    let (constructor, children) = attribute.as_appl()?;
    match (constructor.name(), children) {
        ("Constructor", [name]) => attributes.constructor = Some(name.as_str()?.into()),
        ("Pattern", [text]) => attributes.ast = Some(crate::reader::read_pattern(text.as_str()?).ok()?),
        ("Bracket", []) => attributes.bracket = true,
        ("Reject", []) => attributes.reject = true,
        ("Prefer", []) => attributes.rank = Rank::Prefer,
        ("Avoid", []) => attributes.rank = Rank::Avoid,
        ("MalformedPattern", [text, reason]) => {
            let (text, reason) = (text.as_str()?.into(), reason.as_str()?.into());
            attributes.malformed_ast = Some(MalformedPattern { text, reason });
        }
        ("Spares", &[spared]) => {
            let spared = read_all(spared, |id| read_production_id(id, production_count));
            production.spares = spared.filter(|ids| ids.is_sorted())?;
        }
        ("Cases", &[cases]) => production.cases = read_all(cases, |bans| read_bans(bans, length, production_count))?,
        ("LeftOperand", &[position]) => production.operands.left = Some(index_below(position, length)?),
        ("RightOperand", &[position]) => production.operands.right = Some(index_below(position, length)?),
        ("Sdf3", []) => production.dialect = Dialect::Sdf3,
        ("LongestMatch", []) => attributes.longest_match = true,
        ("CaseInsensitive", []) => attributes.case_insensitive = true,
        ("IgnoreLayout", []) => attributes.ignore_layout = true,
        ("Layout", &[steps]) => attributes.layout.steps = read_all(steps, read_step)?,
        ("Template", &[lines]) => attributes.template = Some(Template { lines: read_all(lines, read_line)? }),
        _ => return None,
    }
    Some(())
}

fn write_name<T: PartialEq>(heap: &mut Heap, names: &[(&str, T)], meaning: T) -> Term {
    heap.string(names.iter().find(|(_, known)| *known == meaning).map_or("", |(name, _)| name))
}

fn read_name<T: Copy>(names: &[(&str, T)], term: Term) -> Option<T> {
    names.iter().find(|(name, _)| term.as_str() == Some(name)).map(|&(_, meaning)| meaning)
}

fn write_step(heap: &mut Heap, step: &LayoutStep) -> Term {
    let (name, children) = match *step {
        LayoutStep::Number(number) => return Term::int(number),
        LayoutStep::Position(child, selector, axis) => {
            let (selector, axis) = (write_name(heap, &Selector::NAMES, selector), write_name(heap, &Axis::NAMES, axis));
            ("Position", vec![Term::count(child), selector, axis])
        }
        LayoutStep::Not => ("Not", vec![]),
        LayoutStep::Binary(operator) => ("Binary", vec![write_name(heap, &LayoutOperator::NAMES, operator)]),
    };
    heap.named(name, &children)
}

fn read_step(term: Term) -> Option<LayoutStep> {
    let Some((constructor, children)) = term.as_appl() else {
        return Some(LayoutStep::Number(term.as_int()?.try_into().ok()?));
    };
    Some(match (constructor.name(), children) {
        ("Position", &[child, selector, axis]) => LayoutStep::Position(
            read_count(child)?,
            read_name(&Selector::NAMES, selector)?,
            read_name(&Axis::NAMES, axis)?,
        ),
        ("Not", []) => LayoutStep::Not,
        ("Binary", &[operator]) => LayoutStep::Binary(read_name(&LayoutOperator::NAMES, operator)?),
        _ => return None,
    })
}

fn write_line(heap: &mut Heap, line: &TemplateLine) -> Term {
    let items = list(heap, &line.items, |heap, item| match item {
        TemplateItem::Blanks(count) => heap.named("Blanks", &[Term::count(*count)]),
        TemplateItem::Literal(index) => heap.named("Literal", &[Term::count(*index)]),
        TemplateItem::Placeholder(Placeholder { index, separator, wrap, float }) => {
            let [index, wrap, float] = [*index, (*wrap).into(), (*float).into()].map(Term::count);
            let separator = heap.string(separator);
            heap.named("Placeholder", &[index, separator, wrap, float])
        }
    });
    heap.tuple(&[Term::count(line.indent), items])
}

fn read_line(term: Term) -> Option<TemplateLine> {
    let [indent, items] = term.as_tuple()?;
    let items = read_all(items, |item| {
        let (constructor, children) = item.as_appl()?;
        Some(match (constructor.name(), children) {
            ("Blanks", &[count]) => TemplateItem::Blanks(read_count(count)?),
            ("Literal", &[index]) => TemplateItem::Literal(read_count(index)?),
            ("Placeholder", &[index, separator, wrap, float]) => TemplateItem::Placeholder(Placeholder {
                index: read_count(index)?,
                separator: separator.as_str()?.into(),
                wrap: index_below(wrap, 2)? == 1,
                float: index_below(float, 2)? == 1,
            }),
            _ => return None,
        })
    });
    Some(TemplateLine { indent: read_count(indent)?, items: items? })
}

/// A child that a production lacks does no harm: it has no position and prints as nothing.
fn read_count(term: Term) -> Option<usize> {
    index_below(term, SIZE_LIMIT)
}
