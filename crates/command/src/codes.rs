//! The codes of the errors that commands report as plain text. They show only with `--message-format`.

stratego_base::codes! {
    /// The command could not do what it was asked: a file could not be read or written, the flags do not go together,
    /// or the program has no strategy of the name given. The message says which.
    COMMAND_FAILED = "E0901", "command that could not be carried out";

    /// An input is not a term in any of the ATerm formats or in JSON.
    ///
    /// If it is source text, name its grammar with `--grammar`.
    MALFORMED_TERM = "E0902", "malformed term file";

    /// The strategy failed, or an error or a limit ended the run. The note holds the calls that were in progress.
    RUN_FAILED = "E0903", "run without a result";
}
