//! Decides how the machine goes from one op to the next; see `src/machine/dispatch/mod.rs`.

fn main() {
    let is_one_of =
        |variable: &str, values: &[&str]| std::env::var(variable).is_ok_and(|value| values.contains(&&*value));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    let is_checked = ["CARGO_CFG_DEBUG_ASSERTIONS", "CARGO_FEATURE_EXTRA_CHECKS"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    if is_one_of("OPT_LEVEL", &["2", "3"]) && is_one_of("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) && !is_checked
    {
        println!("cargo::rustc-cfg=threaded");
    }
}
