//! `stratego generate`

use std::path::PathBuf;

use stratego_command::{CommandError, CommandResult, SourceFiles};
use stratego_driver::pipeline::with_compiler;
use stratego_frontend::{Entries, rtree_to_source};
use stratego_sdf::generate::{
    MixVariant, ParenthesizeNames, mix_module, parenthesize_module, sort_test_module, stratego_name, tree_grammar,
};
use stratego_term::Heap;

use super::signature::{self, write_text};
use crate::flags::SearchFlags;
use crate::messages::MessageFlags;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    product: Product,
}

#[derive(clap::Subcommand)]
enum Product {
    /// An SDF module that imports the grammar with each sort S renamed to S[[Ctx]]
    Mix(signature::Arguments),
    /// An SDF module that imports the grammar with a prefix before each sort
    Prefixed {
        #[command(flatten)]
        source: signature::Arguments,

        /// What to put before each sort [default: the grammar's name without dashes or a version]
        #[arg(long, value_name = "TEXT", value_parser = sort_prefix)]
        prefix: Option<String>,
    },
    /// A Stratego module that puts Parenthetical(..) where the grammar's priorities need brackets
    Parenthesize {
        #[command(flatten)]
        source: signature::Arguments,

        /// Call the pass parenthesize-LANG [default: the grammar's name]
        #[arg(long, value_name = "LANG", alias = "lang", value_parser = strategy_name)]
        language: Option<String>,

        /// The name of the pass as a whole program [default: io-LANG-parenthesize]
        #[arg(long, value_name = "NAME", value_parser = strategy_name)]
        main_strategy: Option<String>,
    },
    /// A Stratego module with a test is-S for each sort S
    SortTests(signature::Arguments),
    /// A Stratego module with the grammar's constructors, as from `stratego signature`
    Signature(signature::Arguments),
    /// The regular tree grammar, as a term for libstratego-rtg
    #[command(mut_arg("module", |module| module.hide(true)))]
    Rtg(signature::Arguments),
    /// The module that an import of this name derives from a grammar, such as signatures/M-sig or pp/M-pp
    Module {
        name: String,

        /// Write to this file, which is replaced only if all goes well [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,

        #[command(flatten)]
        search: SearchFlags,

        #[command(flatten)]
        messages: MessageFlags,
    },
    /// The source text of an .rtree module
    Source {
        file: PathBuf,

        /// Write to this file, which is replaced only if all goes well [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

pub fn run(mut arguments: Arguments) -> CommandResult {
    if let Product::Mix(source)
    | Product::Prefixed { source, .. }
    | Product::Parenthesize { source, .. }
    | Product::SortTests(source)
    | Product::Rtg(source) = &mut arguments.product
    {
        source.enter_project()?;
    }
    match arguments.product {
        Product::Module { name, output, search, messages } => {
            let (search, messages) = search.in_project(None, &messages)?;
            let mut options = search.options(Entries::default());
            options.include.push(PathBuf::new());
            let outcome = with_compiler(&options, &SourceFiles, |compiler| compiler.generated_module(&name));
            write_text(output.as_deref(), &messages.accept(outcome.map_err(CommandError::Message)?)?)
        }
        Product::Mix(source) => mix(&source, MixVariant::Context, "Mix"),
        Product::Prefixed { source, prefix } => {
            let variant = prefix.map(MixVariant::Prefix).or_else(|| MixVariant::prefix_for(&source.grammar_name()));
            let unknown = || CommandError::message("the grammar's name gives no prefix; choose one with --prefix");
            mix(&source, variant.ok_or_else(unknown)?, "-Prefixed")
        }
        Product::Parenthesize { source, language, main_strategy } => {
            let language = language.unwrap_or_else(|| source.grammar_name());
            let names = ParenthesizeNames { module: source.module_name("-parenthesize"), language, main_strategy };
            source.write(&parenthesize_module(&source.load()?.0, &names, None))
        }
        Product::SortTests(source) => {
            source.write(&sort_test_module(&source.load()?.0, &source.module_name("-typematch")))
        }
        Product::Signature(source) => signature::run(source),
        Product::Rtg(source) => source.write(&format!("{}\n", tree_grammar(&source.load()?.0, &mut Heap::new()))),
        Product::Source { file, output } => {
            let text = rtree_to_source(&SourceFiles.read_or_report(&file)?);
            let text =
                text.map_err(|cause| CommandError::Message(format!("cannot read {}: {cause}", file.display())))?;
            write_text(output.as_deref(), &text)
        }
    }
}

fn mix(source: &signature::Arguments, variant: MixVariant, suffix: &str) -> CommandResult {
    let (grammar, header) = source.load()?;
    source.write(&mix_module(&grammar, &header, &source.module_name(suffix), &variant))
}

fn sort_prefix(text: &str) -> Result<String, &'static str> {
    let is_sort = text.starts_with(|first: char| first.is_ascii_uppercase())
        && text.chars().all(|next| next.is_ascii_alphanumeric() || next == '-' || next == '_');
    is_sort.then(|| text.into()).ok_or("a sort starts with a capital, and goes on with letters, digits and dashes")
}

fn strategy_name(text: &str) -> Result<String, &'static str> {
    stratego_name(text).filter(|spelt| spelt == text).ok_or("this is not a name in Stratego")
}
