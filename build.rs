//! Links TestU01 and, where it is installed, PractRand.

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
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let shim = "src/battery/testu01/ffi/shim.c";
    println!("cargo::rerun-if-changed={shim}");
    cc::Build::new().file(shim).compile("testu01_shim");

    let installation = testu01::obtain(&out_dir)?;
    installation.link();
    println!("cargo::rustc-check-cfg=cfg(testu01)");
    println!("cargo::rustc-cfg=testu01");
    #[cfg(feature = "bindgen")]
    bindings::generate(&installation, &out_dir)?;
    practrand::link_if_installed()
}
