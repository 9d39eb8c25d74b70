//! Finds TestU01's static libraries.

use std::path::{Path, PathBuf};

use crate::Failure;

const PIN: &str = include_str!("../vendor/testu01.pin");

/// Debian's names for the three libraries, then upstream's, in link order.
const LIBRARY_NAMES: [[&str; 3]; 2] = [
    ["testu01", "testu01probdist", "testu01mylib"],
    ["testu01", "probdist", "mylib"],
];

pub struct Installation {
    pub include_dirs: Vec<PathBuf>,
    library_dir: PathBuf,
    libraries: [&'static str; 3],
}

fn pinned(key: &str) -> Vec<&'static str> {
    let entries = PIN.lines().filter_map(|line| line.split_once(' '));
    entries
        .filter(|(name, _)| *name == key)
        .map(|(_, value)| value)
        .collect()
}

/// The release whose p-values wordcrush gives.
pub fn version() -> &'static str {
    pinned("version")[0]
}

pub fn obtain(out_dir: &Path) -> Result<Installation, Failure> {
    println!("cargo::rerun-if-env-changed=TESTU01_DIR");
    println!("cargo::rerun-if-changed=vendor");
    if let Some(dir) = std::env::var_os("TESTU01_DIR").filter(|dir| !dir.is_empty()) {
        return named(Path::new(&dir)).map_err(Failure::Wrong);
    }
    let unpacked = out_dir.join("testu01");
    let places = ["vendor/testu01", "/usr/local", "/usr"].map(Path::new);
    let places = places.into_iter().chain([&*unpacked]);
    for found in places.filter_map(Installation::under) {
        match found.of_pinned_release() {
            Ok(installation) => return Ok(installation),
            Err(cause) => println!("cargo::warning={cause}, so it is passed over"),
        }
    }
    fetch(&unpacked)
}

fn named(dir: &Path) -> Result<Installation, String> {
    let found = Installation::under(dir).ok_or_else(|| {
        format!(
            "TESTU01_DIR is {}, but there is no lib/libtestu01.a under it",
            dir.display()
        )
    })?;
    let checked = found.of_pinned_release();
    checked.map_err(|cause| format!("{cause}; set TESTU01_DIR to that release"))
}

fn fetch(destination: &Path) -> Result<Installation, Failure> {
    let (version, packages) = (version(), pinned("package"));
    let cause = match crate::apt::unpack(&packages, version, destination) {
        Ok(()) => match Installation::under(destination) {
            Some(installation) => return Ok(installation),
            None => "the packages hold no libtestu01.a for this target".into(),
        },
        Err(Failure::Unavailable(cause)) => cause,
        Err(wrong) => return Err(wrong),
    };
    Err(Failure::Unavailable(format!(
        "TestU01 {version} is not installed, and could not be fetched: {cause}\n\
         On Debian (non-free) or Ubuntu (multiverse), install {} and set TESTU01_DIR to /usr.\n\
         Elsewhere, install TestU01 with its static libraries and set TESTU01_DIR to the folder \
         that holds its lib/ and include/. See vendor/README.md.",
        packages.join(" and ")
    )))
}

impl Installation {
    fn under(root: &Path) -> Option<Self> {
        let root = root.canonicalize().ok()?;
        let architecture = std::env::var("CARGO_CFG_TARGET_ARCH").ok()?;
        let multiarch = format!("{architecture}-linux-gnu");
        for prefix in [root.clone(), root.join("usr")] {
            let (lib, include) = (prefix.join("lib"), prefix.join("include"));
            for library_dir in [lib.join(&multiarch), prefix.join("lib64"), lib] {
                let exists = |name: &&str| library_dir.join(format!("lib{name}.a")).is_file();
                if let Some(libraries) =
                    LIBRARY_NAMES.into_iter().find(|set| set.iter().all(exists))
                {
                    let include_dirs = vec![include.join(&multiarch), include];
                    return Some(Self {
                        include_dirs,
                        library_dir,
                        libraries,
                    });
                }
            }
        }
        None
    }

    fn of_pinned_release(self) -> Result<Self, String> {
        match self.release() {
            Some(found) if found != version() => Err(format!(
                "{} holds TestU01 {found}, but wordcrush needs {}",
                self.library_dir.display(),
                version()
            )),
            _ => Ok(self),
        }
    }

    /// The release that the headers name, where they are installed.
    fn release(&self) -> Option<String> {
        let headers = self
            .include_dirs
            .iter()
            .flat_map(|dir| ["testu01/gdefconf.h", "gdefconf.h"].map(|name| dir.join(name)));
        let text = headers
            .into_iter()
            .find_map(|path| std::fs::read_to_string(path).ok())?;
        let value = text
            .lines()
            .find_map(|line| line.strip_prefix("#define PACKAGE_VERSION "))?;
        Some(value.trim().trim_matches('"').to_owned())
    }

    pub fn link(&self) {
        println!(
            "cargo::rustc-link-search=native={}",
            self.library_dir.display()
        );
        for library in self.libraries {
            println!("cargo::rustc-link-lib=static={library}");
        }
    }
}
