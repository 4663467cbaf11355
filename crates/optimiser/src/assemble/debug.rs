//! The source positions and lines that the remaining code refers to.

use stratego_bytecode::{DebugInfo, Site, SiteId, SourceLine, SourceLineId, TextId};
use stratego_core::{FileId, Position, Program};

use crate::tables::{Map, Set, SiteKey, Tables, intern};

/// Generated source can have lines of any length.
const LONGEST_LINE: usize = 200;

pub(super) struct DebugBuilder<'a> {
    source: &'a Program,
    tables: &'a Tables,
    texts: Set<&'a str>,
    lines: Set<(FileId, u32)>,
    sites: Vec<Site>,
    renumbered: Map<SiteId, SiteId>,
}

impl<'a> DebugBuilder<'a> {
    pub(super) fn new(source: &'a Program, tables: &'a Tables) -> DebugBuilder<'a> {
        let (texts, lines, sites, renumbered) = Default::default();
        DebugBuilder { source, tables, texts, lines, sites, renumbered }
    }

    /// Enters the site after those that it was inlined into.
    pub(super) fn site(&mut self, old: SiteId) -> SiteId {
        let chain = std::iter::successors(Some(old), |site| self.tables.sites[site.0 as usize].inlined_at);
        let missing: Vec<_> = chain.take_while(|site| !self.renumbered.contains_key(site)).collect();
        for &site in missing.iter().rev() {
            let SiteKey { at: Position { file, line, column, .. }, owner, inlined_at } =
                self.tables.sites[site.0 as usize];
            let owner = &self.source.definitions[owner.0 as usize];
            self.renumbered.insert(site, SiteId(self.sites.len() as u32));
            self.sites.push(Site {
                line: SourceLineId(intern(&mut self.lines, (file, line))),
                column,
                strategy: TextId(intern(&mut self.texts, &owner.name)),
                strategy_arity: owner.strategy_arity,
                term_arity: owner.term_arity,
                inlined_at: inlined_at.map(|caller| self.renumbered[&caller]),
            });
        }
        self.renumbered[&old]
    }

    pub(super) fn build(mut self) -> DebugInfo {
        let mut split: Map<FileId, Vec<&str>> = Map::default();
        let lines = self.lines.iter().map(|&(id, number)| {
            let file = self.source.files.get(id.0 as usize);
            let in_standard_library = file.is_some_and(|file| file.in_standard_library);
            let text = file.filter(|_| !in_standard_library).and_then(|file| {
                split.entry(id).or_insert_with(|| file.text.lines().collect()).get(number as usize - 1).copied()
            });
            SourceLine {
                file: TextId(intern(&mut self.texts, file.map_or("", |file| &file.name))),
                number,
                in_standard_library,
                text: text.unwrap_or_default().trim_end().chars().take(LONGEST_LINE).collect(),
            }
        });
        let lines = lines.collect();
        DebugInfo { texts: self.texts.iter().map(|&text| text.into()).collect(), lines, sites: self.sites }
    }
}
