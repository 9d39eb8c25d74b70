//! Links the PractRand library that is installed under `PRACTRAND_DIR`, if that is set.

use std::fs;
use std::path::Path;

const SHIM: &str = "src/battery/practrand/shim.cpp";

/// A macro for the shim, and the header and name that show a release to have the feature.
const FEATURES: [(&str, &str, &str); 3] = [
    ("HAS_VERSION", "rng_basics.h", "version_str"),
    ("HAS_BLOCKS_TO_REPEAT", "tests.h", "get_blocks_to_repeat"),
    (
        "HAS_APPLY_FOLDINGS",
        "test_batteries.h",
        "apply_standard_foldings",
    ),
];

pub fn link_if_installed() -> Result<(), String> {
    println!("cargo::rustc-check-cfg=cfg(practrand_library)");
    println!("cargo::rerun-if-env-changed=PRACTRAND_DIR");
    let Some(root) = std::env::var_os("PRACTRAND_DIR").filter(|dir| !dir.is_empty()) else {
        return Ok(());
    };
    let root = Path::new(&root);
    let find = |dirs: &[&str], file: &str| {
        let found = dirs
            .iter()
            .map(|dir| root.join(dir))
            .find(|dir| dir.join(file).is_file());
        found.ok_or_else(|| {
            format!(
                "PRACTRAND_DIR is {}, but there is no {}/{file} under it",
                root.display(),
                dirs[0]
            )
        })
    };
    let library_dir = find(&["lib", "lib64", "."], "libPractRand.a")?;
    let include_dir = find(&["include", "include/PractRand"], "PractRand_full.h")?;

    let mut shim = cc::Build::new();
    shim.cpp(true)
        .std("c++14")
        .warnings(false)
        .include(&include_dir)
        .file(SHIM);
    for (feature, header, name) in FEATURES {
        let text = fs::read(include_dir.join("PractRand").join(header)).unwrap_or_default();
        if String::from_utf8_lossy(&text).contains(name) {
            shim.define(feature, None);
        }
    }
    shim.compile("practrand_shim");

    let library = library_dir.join("libPractRand.a");
    let hash = crate::digest::of_file(&library)
        .map_err(|error| format!("{}: {error}", library.display()))?;
    println!("cargo::rerun-if-changed={SHIM}");
    println!("cargo::rerun-if-changed={}", library.display());
    println!("cargo::rustc-link-search=native={}", library_dir.display());
    println!("cargo::rustc-link-lib=static=PractRand");
    println!("cargo::rustc-cfg=practrand_library");
    println!("cargo::rustc-env=WORDCRUSH_PRACTRAND_SHA256={hash}");
    Ok(())
}
