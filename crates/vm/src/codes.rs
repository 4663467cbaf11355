//! What a program can report about its input.

stratego_base::codes! {
    /// The program that was run found an error in its input, and said so with `report-error`.
    ///
    /// The message is that program's own. The run goes on, and its exit status is 1.
    REPORTED_ERROR = "E0950", "error reported by a program";

    /// The program that was run warned about its input with `report-warning`.
    ///
    /// The message is that program's own. The exit status does not change, unless `--deny-warnings` is given.
    REPORTED_WARNING = "W0950", "warning reported by a program";

    /// The program that was run remarked on its input with `report-note`.
    ///
    /// The message is that program's own. The exit status does not change.
    REPORTED_NOTE = "N0950", "note reported by a program";
}
