//! The errors and warnings about a project's own files.

stratego_base::codes! {
    /// `stratego.toml` is not valid TOML, has a key that does not exist, or names a file that does not.
    ///
    /// Its paths are relative to the folder that holds it. docs/projects.md lists the keys.
    BAD_MANIFEST = "E0801", "mistake in `stratego.toml`";

    /// `metaborg.yaml` or `spoofaxc.cfg` cannot be read to its end. What stands before the mistake is used.
    BAD_SPOOFAX_SETTINGS = "W0801", "unreadable settings of a Spoofax project";
}
