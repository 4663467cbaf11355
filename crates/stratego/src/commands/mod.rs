//! The commands, one a file. Each has its `Arguments` and a `run` function, and a line in the table here.

mod apply;
mod check;
mod check_grammar;
mod compile;
mod completions;
mod dap;
mod debug;
mod disasm;
mod doc;
mod eval;
mod explain;
mod fmt;
mod format_check;
mod generate;
mod lsp;
mod new;
mod parse;
mod print;
mod repl;
mod rewrite;
mod run;
mod signature;
mod term;
mod test;
mod test_case;
mod transform;

use stratego_command::CommandResult;

macro_rules! commands {
    ($($(#[$attribute:meta])* $name:ident => $module:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($(#[$attribute])* $name(Box<$module::Arguments>),)*
        }

        impl Command {
            pub fn run(self) -> CommandResult {
                match self {
                    $(Command::$name(arguments) => $module::run(*arguments),)*
                }
            }
        }
    };
}

commands! {
    /// Make a project, with a module and a test
    New => new,
    /// Run a program, compiling it if it is source
    Run => run,
    /// Apply one strategy of a program to files of terms, or with a grammar to source text
    Apply => apply,
    /// Change source files by a strategy, and keep their comments and layout
    Rewrite => rewrite,
    /// Run an action from the menus of a Spoofax project on source files
    Transform => transform,
    /// Compile a program or a library to a .strbc file, or to an executable
    Compile => compile,
    /// Report the errors and warnings of modules, and write nothing
    Check => check,
    /// Lay out the white space of modules
    Fmt => fmt,
    /// Apply a strategy expression to a term
    Eval => eval,
    /// Try strategies on a term, one entry at a time
    Repl => repl,
    /// Step through a program, and find out why a rule does not fire
    Debug => debug,
    /// Run test cases, sunit suites and .spt files
    Test => test,
    #[command(hide = true)]
    TestCase => test_case,
    /// Convert terms between formats, or indent them
    Term => term,
    /// Parse source text with an SDF2 or SDF3 grammar, and write its term
    Parse => parse,
    /// Turn terms into source text, by a grammar or a pretty-print table
    Print => print,
    /// Derive a Stratego signature from a grammar
    Signature => signature,
    /// Write a module that is derived from a grammar, such as a mix module or a bracket pass
    Generate => generate,
    /// Check terms against a signature or a grammar
    FormatCheck => format_check,
    /// List the bytecode of a program
    Disasm => disasm,
    /// Write a Markdown reference from doc comments
    Doc => doc,
    /// Explain an error or warning code
    Explain => explain,
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp => lsp,
    /// Let an editor debug programs, by the Debug Adapter Protocol on standard input and output
    Dap => dap,
    /// Write the script that makes a shell complete commands and flags
    Completions => completions,
}
