//! The CPU time of a TestU01 battery on one generator: as a plugin, and through a pipe.
//!
//! `cargo bench --bench plugin -- [BATTERY]`. The default is Crush. Each time counts every process,
//! the generator included.

mod clock;

use std::error::Error;
use std::process::{Command, Stdio};

const GENERATOR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/splitmix.c");

/// The same generator as a program, which writes 64 KiB at a time.
const WRITER: &str = r#"
#include <stdio.h>
int main(void) {
    static uint64_t state, block[8192];
    wordcrush_seed(&state, 1);
    do wordcrush_fill(&state, block, 8192);
    while (fwrite(block, sizeof block, 1, stdout));
}
"#;

fn main() -> Result<(), Box<dyn Error>> {
    let battery = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let battery = battery.unwrap_or("crush".into());
    let folder = tempfile::tempdir()?;
    let shell = |line: &str| -> Result<_, Box<dyn Error>> {
        let (before, started) = (clock::cpu_seconds(), std::time::Instant::now());
        let output = Command::new("sh")
            .args([
                "-c",
                line,
                env!("CARGO_BIN_EXE_wordcrush"),
                GENERATOR,
                &battery,
            ])
            .current_dir(&folder)
            .stdin(Stdio::null())
            .output()?;
        if !output.status.success() {
            return Err(format!("{line}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok((
            output.stdout,
            clock::cpu_seconds() - before,
            started.elapsed().as_secs_f64(),
        ))
    };
    std::fs::write(folder.path().join("writer.c"), WRITER)?;
    shell(r#"cc -O2 -include "$1" -o writer writer.c"#)?;
    shell(r#"cc -O2 -shared -fPIC -o jumps.so "$1""#)?;
    shell(r#"cc -O2 -shared -fPIC -Dwordcrush_jump=unused -o steps.so "$1""#)?;

    let ways = [
        ("piped", "./writer |", "stdin64", 1),
        ("plugin", "", "plugin(jumps.so)", 1),
        ("plugin, 2 jobs", "", "plugin(jumps.so)", 2),
        ("no jump, 2 jobs", "", "plugin(steps.so)", 2),
    ];
    println!(
        "{battery:16} {:>8} {:>8} {:>12}",
        "CPU s", "wall s", "CPU / piped"
    );
    let mut piped = None;
    for (name, pipe, generator, jobs) in ways {
        let (statistics, cpu, wall) = shell(&format!(
            r#"{pipe} "$0" test '{generator}' --battery "$2" --jobs {jobs} --format csv"#
        ))?;
        let (wanted, piped_cpu) = piped.get_or_insert((statistics.clone(), cpu));
        if statistics != *wanted {
            return Err(format!("{name}: the p-values differ from the pipe's").into());
        }
        println!("{name:16} {cpu:8.1} {wall:8.1} {:12.2}", cpu / *piped_cpu);
    }
    Ok(())
}
