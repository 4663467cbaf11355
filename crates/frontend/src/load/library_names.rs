//! The names by which imports and `-la` refer to compiled libraries.

use std::path::{Path, PathBuf};

use crate::search::SearchPath;

/// What the C and Java back ends of Stratego/XT called the files of a library.
const FOREIGN_EXTENSIONS: [&str; 9] = ["la", "a", "so", "dylib", "dll", "jar", "rtree", "ctree", "strbc"];

/// The library `a/b` is `a/b.strbc` or `a/libb.strbc`, and `a/libb` may be `a/b.strbc` too.
pub(super) fn library_file_names(name: &str) -> Vec<String> {
    let (folder, last) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
    let stems = [Some(last.to_string()), Some(format!("lib{last}")), last.strip_prefix("lib").map(String::from)];
    stems.iter().flatten().filter(|stem| !stem.is_empty()).map(|stem| format!("{folder}{stem}.strbc")).collect()
}

/// What the argument of `-la` may mean.
pub(super) struct LinkArgument {
    /// The files to try first, if it is a path.
    pub paths: Vec<PathBuf>,
    /// The names to try then, as after `imports`. There is at least one, and the last is the one to report.
    pub names: Vec<String>,
}

impl LinkArgument {
    /// Reads `foo`, `lib/foo.strbc`, libtool's `lib/libfoo.la`, and the Java package `org.example.foo`. `None` for the
    /// run-time support of the C back end, which nothing here stands for.
    pub fn read(argument: &str) -> Option<LinkArgument> {
        let (paths, names) = match argument.rsplit_once('.') {
            Some((path, extension)) if FOREIGN_EXTENSIONS.contains(&extension) => {
                let stem = Path::new(argument).file_stem().unwrap_or_default().to_string_lossy();
                (library_file_names(path).into_iter().map(PathBuf::from).collect(), vec![stem.into()])
            }
            Some((_, package)) if !argument.contains('/') => (
                Vec::new(),
                vec![argument.into(), format!("lib{package}"), format!("lib{}", package.replace('_', "-"))],
            ),
            _ => (Vec::new(), vec![argument.to_string()]),
        };
        let is_run_time = |name: &String| {
            let name = name.strip_prefix("lib").unwrap_or(name);
            matches!(name, "stratego-runtime" | "stratego-lib-native" | "srts" | "ATerm")
        };
        (!names.iter().any(is_run_time)).then_some(LinkArgument { paths, names })
    }
}

/// How to get the missing module `name`, if it is `libfoo`: a library that a build compiles before its users.
pub(super) fn library_help(name: &str, search: &SearchPath) -> Option<String> {
    let (folder, last) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
    let stem = last.strip_prefix("lib")?;
    let source = [stem.to_string(), stem.replace('-', "")]
        .iter()
        .find_map(|stem| search.find(&format!("{folder}{stem}.str")))
        .map(|(path, _)| path.display().to_string());
    let (condition, source) = match source {
        Some(source) => ("", source),
        None => ("if it is a library, ", format!("{stem}.str")),
    };
    Some(format!(
        "{condition}compile it first, with `stratego compile --library {source} -o {name}.strbc`, and add the folder of that file with `-I FOLDER`"
    ))
}
