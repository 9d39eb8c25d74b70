//! Downloads and unpacks packages from the distribution's non-free component, without root.
//!
//! apt runs on a private state, so the system's sources, lists and cache stay as they are.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Failure;

/// What apt says of a file that is not the one which the mirror's signed index lists.
const MISMATCHES: [&str; 2] = ["Hash Sum mismatch", "File has unexpected size"];

pub fn unpack(packages: &[&str], version: &str, destination: &Path) -> Result<(), Failure> {
    let state = destination.with_extension("apt");
    let (mut causes, mut is_mismatch) = (Vec::new(), false);
    for source in non_free_sources().map_err(Failure::Unavailable)? {
        match download(&source, packages, version, &state) {
            Ok(()) => return extract(&state, destination).map_err(Failure::Unavailable),
            Err(cause) => {
                is_mismatch |= MISMATCHES.iter().any(|words| cause.contains(words));
                causes.push(cause);
            }
        }
    }
    if is_mismatch {
        causes.push(
            "a download failed its checksum; try again, or build with --no-default-features".into(),
        );
        return Err(Failure::Wrong(causes.join("\n")));
    }
    causes.push("no mirror in this machine's apt sources has the packages".into());
    Err(Failure::Unavailable(causes.join("\n")))
}

/// A source line for each mirror from which this machine takes its own release.
fn non_free_sources() -> Result<Vec<String>, String> {
    let os_release = fs::read_to_string("/etc/os-release")
        .map_err(|_| "this is not a Debian or Ubuntu system")?;
    let field = |name: &str| {
        let value = os_release
            .lines()
            .find_map(|line| line.strip_prefix(name))?;
        Some(value.trim_matches('"'))
    };
    let (distribution, component, codename) = match field("UBUNTU_CODENAME=") {
        Some(codename) => ("ubuntu", "multiverse", Some(codename)),
        None => ("debian", "non-free", field("VERSION_CODENAME=")),
    };
    let keyring = format!("/usr/share/keyrings/{distribution}-archive-keyring.gpg");
    let signed_by = if Path::new(&keyring).exists() {
        format!("[signed-by={keyring}]")
    } else {
        String::new()
    };

    let format = "$(REPO_URI) $(RELEASE)";
    let targets = run(Command::new("apt-get").args([
        "indextargets",
        "--no-release-info",
        "--format",
        format,
    ]))?;
    let mut sources = Vec::new();
    for (mirror, suite) in targets.lines().filter_map(|line| line.split_once(' ')) {
        let is_release =
            Some(suite) == codename || ["stable", "testing", "unstable", "sid"].contains(&suite);
        let source = format!("deb {signed_by} {mirror} {suite} {component}\n");
        if is_release && !sources.contains(&source) {
            sources.push(source);
        }
    }
    Ok(sources)
}

fn download(source: &str, packages: &[&str], version: &str, state: &Path) -> Result<(), String> {
    // The system's hooks would act on the system's folders.
    let configuration = format!(
        "Dir::Etc::sourcelist \"/dev/null\";\nDir::Etc::sourceparts \"{0}/sources\";\n\
         Dir::State::lists \"{0}/lists\";\nDir::Cache \"{0}/cache\";\nAcquire::Retries \"3\";\n\
         #clear APT::Update::Pre-Invoke;\n#clear APT::Update::Post-Invoke;\n\
         #clear APT::Update::Post-Invoke-Success;\n",
        state.display()
    );
    let prepare = || {
        for dir in ["sources", "lists/partial", "cache/archives/partial"] {
            fs::create_dir_all(state.join(dir))?;
        }
        fs::write(state.join("sources/non-free.list"), source)?;
        fs::write(state.join("apt.conf"), &configuration)
    };
    prepare().map_err(|error| format!("{}: {error}", state.display()))?;

    let apt_get = |verb| {
        let mut command = Command::new("apt-get");
        command.current_dir(state).args(["-c", "apt.conf", verb]);
        command
    };
    run(&mut apt_get("update"))?;
    run(apt_get("download").args(packages.iter().map(|name| format!("{name}={version}*"))))?;
    Ok(())
}

fn extract(state: &Path, destination: &Path) -> Result<(), String> {
    let describe = |error: std::io::Error| format!("{}: {error}", state.display());
    // Renamed once whole, so that an interrupted build leaves no half installation to be found.
    let staged = state.join("staged");
    for entry in fs::read_dir(state).map_err(describe)? {
        let path = entry.map_err(describe)?.path();
        if path.extension().is_some_and(|extension| extension == "deb") {
            run(Command::new("dpkg").arg("-x").arg(&path).arg(&staged))?;
        }
    }
    fs::rename(&staged, destination).map_err(describe)?;
    fs::remove_dir_all(state).map_err(describe)
}

fn run(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // Untranslated, since its words tell a mismatch from an absence.
    let output = command
        .env("LC_ALL", "C")
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else {
        Err(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))
    }
}
