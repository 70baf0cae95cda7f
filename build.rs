//! Links the system's OpenBLAS.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("DOCS_RS").is_some() || pkg_config::probe_library("openblas").is_ok() {
        return;
    }
    // Homebrew keeps it off the usual paths. Fedora has no `openblas.pc`, but needs no path.
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos")
        && let Ok(brew) = Command::new("brew").args(["--prefix", "openblas"]).output()
        && brew.status.success()
    {
        println!("cargo::rustc-link-search={}/lib", String::from_utf8_lossy(&brew.stdout).trim());
    }
    println!("cargo::rustc-link-lib=openblas");
}
