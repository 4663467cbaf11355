//! What a Spoofax project's `.esv` files say about its language, apart from how an editor shows it.

use std::fmt;
use std::path::{Path, PathBuf};

use stratego_base::{Disk, Files};

use super::folders::entries_of;
use super::settings::tokens;

#[derive(Default)]
pub(super) struct EditorServices {
    pub start_symbol: Option<String>,
    pub extensions: Vec<String>,
    pub actions: Vec<Action>,
    pub has_analysis: bool,
}

/// An entry of a menu.
pub struct Action {
    /// The names of the menus around it, and then its own.
    pub path: Vec<String>,
    pub strategy: String,
    /// Whether it is applied to the parsed term even in a language that has an analysis.
    pub takes_source: bool,
}

impl Action {
    /// It answers to its title, with any number of the menus before that: `Syntax -> Format`.
    pub fn has_name(&self, name: &str) -> bool {
        let plain = |text: &str| text.split("->").map(str::trim).map(String::from).collect::<Vec<_>>();
        plain(&self.to_string()).ends_with(&plain(name))
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.path.join(" -> "))
    }
}

impl EditorServices {
    /// Reads `Main.esv` in this folder and what it imports, or without that file all that are there.
    pub fn read(root: &Path, folder: &Path) -> EditorServices {
        let mut files: Vec<PathBuf> = entries_of(folder);
        files.retain(|file| file.extension().is_some_and(|extension| extension == "esv"));
        if let Some(main) = files.iter().find(|file| file.file_stem().is_some_and(|it| it.eq_ignore_ascii_case("main")))
        {
            files = vec![main.clone()];
        }
        let (mut services, mut next) = (EditorServices::default(), 0);
        while let Some(text) = files.get(next).map(|file| Disk.read_text(file).unwrap_or_default()) {
            let words: Vec<&str> = tokens(&text).filter(|&token| token != "\n").collect();
            services.add(&words);
            let imports = words.iter().skip_while(|&&word| word != "imports").take_while(|&&word| word != ":");
            for file in imports.flat_map(|name| [folder, root].map(|base| base.join(format!("{name}.esv")))) {
                if !files.contains(&file) && file.is_file() {
                    files.push(file);
                }
            }
            next += 1;
        }
        services
    }

    fn add(&mut self, words: &[&str]) {
        // Each with whether it has the flag `(source)`, which its actions inherit.
        let mut menus: Vec<(String, bool)> = Vec::new();
        let title = |quoted: &str| quoted.trim_matches('"').replace("\\\"", "\"");
        for rest in (0..words.len()).map(|index| &words[index..]) {
            match rest {
                ["start", "symbols" | "symbol", ":", sort, ..] if *sort != "_" => {
                    self.start_symbol.get_or_insert_with(|| (*sort).into());
                }
                ["extensions", list @ ..] => {
                    let pairs = list.chunks_exact(2).enumerate();
                    let listed = pairs.take_while(|&(index, pair)| pair[0] == if index == 0 { ":" } else { "," });
                    self.extensions.extend(listed.map(|(_, pair)| pair[1].to_string()));
                }
                ["observer", ":", ..] => self.has_analysis = true,
                [kind @ ("menu" | "submenu"), ":", name, flags @ ..] => {
                    menus.truncate(if *kind == "menu" { 0 } else { menus.len() });
                    menus.push((title(name), has_source_flag(flags)));
                }
                ["end", ..] if menus.len() > 1 => _ = menus.pop(),
                ["action" | "builder", ":", name, "=", strategy, flags @ ..] => self.actions.push(Action {
                    path: menus.iter().map(|(menu, _)| menu.clone()).chain([title(name)]).collect(),
                    strategy: (*strategy).into(),
                    takes_source: has_source_flag(flags) || menus.iter().any(|&(_, is_source)| is_source),
                }),
                _ => {}
            }
        }
    }
}

fn has_source_flag(words: &[&str]) -> bool {
    words.chunks_exact(3).take_while(|flag| flag[0] == "(").any(|flag| flag[1] == "source")
}
