//! Links TestU01 where it is wanted and can be had, and PractRand where it is installed.

#[path = "build/apt.rs"]
mod apt;
#[cfg(feature = "bindgen")]
#[path = "build/bindings.rs"]
mod bindings;
#[allow(dead_code)]
#[path = "src/digest.rs"]
mod digest;
#[path = "build/practrand.rs"]
mod practrand;
#[path = "build/testu01.rs"]
mod testu01;

use std::path::PathBuf;
use std::process::ExitCode;

/// Why there is no library to link.
enum Failure {
    /// This machine has none and cannot fetch it, so the build can go on without.
    Unavailable(String),
    /// What was named or fetched is not what it should be, which must not pass unseen.
    Wrong(String),
}

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<(), String> {
    println!("cargo::rustc-check-cfg=cfg(testu01)");
    println!(
        "cargo::rustc-env=WORDCRUSH_TESTU01_VERSION={}",
        testu01::version()
    );
    if cfg!(feature = "testu01") {
        link_testu01()?;
    }
    practrand::link_if_installed()
}

fn link_testu01() -> Result<(), String> {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let installation = match testu01::obtain(&out_dir) {
        Ok(installation) => installation,
        // The bindings are made from its headers.
        Err(Failure::Unavailable(cause)) if !cfg!(feature = "bindgen") => {
            let loss = "This build has no --engine stock, verify, Rabbit or Alphabit.";
            for line in cause.lines().chain([loss]) {
                println!("cargo::warning={line}");
            }
            return Ok(());
        }
        Err(Failure::Unavailable(cause) | Failure::Wrong(cause)) => return Err(cause),
    };
    let shim = "src/battery/testu01/ffi/shim.c";
    println!("cargo::rerun-if-changed={shim}");
    cc::Build::new().file(shim).compile("testu01_shim");
    installation.link();
    println!("cargo::rustc-cfg=testu01");
    #[cfg(feature = "bindgen")]
    bindings::generate(&installation, &out_dir)?;
    Ok(())
}
