//! Generates the TestU01 bindings, and compares them with the committed ones.

use std::path::Path;

use crate::testu01::Installation;

const COMMITTED: &str = "src/battery/testu01/ffi/bindings.rs";
const SYMBOLS: &str = include_str!("testu01_symbols.txt");
const HEADERS: [&str; 10] = [
    "fbar", "fdist", "finv", "fmass", "gofs", "gofw", "num2", "statcoll", "wdist", "gdef",
];

pub fn generate(installation: &Installation, out_dir: &Path) -> Result<(), String> {
    println!("cargo::rerun-if-changed={COMMITTED}");
    let includes: String = HEADERS
        .map(|name| format!("#include <testu01/{name}.h>\n"))
        .concat();
    let include_flags = installation
        .include_dirs
        .iter()
        .map(|dir| format!("-I{}", dir.display()));
    let symbols: Vec<_> = SYMBOLS.split_whitespace().collect();
    let bindings = bindgen::Builder::default()
        .header_contents("all.h", &format!("#include <TestU01.h>\n{includes}"))
        .clang_args(include_flags)
        .allowlist_item(symbols.join("|"))
        .generate_comments(false)
        .layout_tests(false)
        .merge_extern_blocks(true)
        .prepend_enum_name(false)
        .generate()
        .map_err(|error| format!("bindgen: {error}"))?
        .to_string();

    let fresh = out_dir.join("bindings.rs");
    std::fs::write(&fresh, &bindings).map_err(|error| format!("{}: {error}", fresh.display()))?;
    if std::fs::read_to_string(COMMITTED).is_ok_and(|committed| committed == bindings) {
        Ok(())
    } else {
        Err(format!(
            "the bindings are out of date: cp {} {COMMITTED}",
            fresh.display()
        ))
    }
}
