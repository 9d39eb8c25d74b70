//! Against a real Slurm: `.ci/with-slurm cargo test --release --test cli slurm:: -- --ignored --test-threads 1`.

use crate::support::{Outcome, SMALL, Scratch, column, wait_until};

const ON_SLURM: &str = "--executor slurm --task-seconds 0";

fn queue(scratch: &Scratch, flags: &str) -> Vec<String> {
    let listing = scratch
        .shell(&format!("squeue --noheader --array --format=%i {flags}"))
        .exits(0);
    listing.stdout.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Slurm"]
fn smoke_equals_a_local_run_also_after_scancel() {
    let scratch = Scratch::new();
    scratch.run("run smoke --out local").exits(0);
    let child = scratch.start(&format!(
        "run smoke --out cluster {ON_SLURM} --partition main --time 10 --memory 2G"
    ));
    wait_until(|| !scratch.stored("cluster/store/records", "").is_empty());
    assert!(!queue(&scratch, "").is_empty());
    scratch.shell("scancel --me").exits(0);
    // Nine tasks take three arrays of at most four, and what was cancelled takes more.
    assert!(
        Outcome::of(child)
            .exits(0)
            .stderr
            .matches("submitted Slurm job")
            .count()
            > 3
    );
    assert_eq!(scratch.table("cluster"), scratch.table("local"));
    assert_eq!(scratch.statistics("cluster"), scratch.statistics("local"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_later_command_submits_only_what_is_missing_and_cancel_stops_it_all() {
    let scratch = Scratch::with_experiment(
        "[long]\nengine = 'longrun'\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['chacha8', 'chacha20', 'pcg32']",
    );
    let detached = format!("run e.toml {ON_SLURM} --detach");
    scratch.run(&detached).exits(1).says("with 3 tasks");
    assert!(
        !scratch
            .run(&format!("{detached} --max-length 2^45"))
            .exits(1)
            .stderr
            .contains("submitted")
    );
    scratch
        .run("run e.toml")
        .exits(1)
        .says("Slurm jobs are working");
    wait_until(|| scratch.run("status out/e").stdout.contains("running"));

    scratch
        .shell(&format!("scancel {}", queue(&scratch, "--states=PD")[0]))
        .exits(0);
    let waiting = scratch.start(&format!("run e.toml {ON_SLURM}"));
    wait_until(|| queue(&scratch, "").len() == 3);
    scratch.run("cancel out/e").exits(0);
    Outcome::of(waiting).exits(1).says("with 1 tasks");
    wait_until(|| queue(&scratch, "").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_near_its_time_limit_checkpoints_and_goes_on_by_itself() {
    let scratch = Scratch::with_experiment(
        "[long]\nengine = 'longrun'\nmax_length = '2^33'\n[timing]\nvalues = 0\n[[rows]]\ngenerators = ['chacha8']",
    );
    scratch.run("run e.toml --out local").exits(0);
    scratch
        .run("run e.toml --out cluster --executor slurm --detach")
        .exits(1);
    wait_until(|| !scratch.stored("cluster/store/records", "").is_empty());
    scratch
        .shell(&format!(
            "scancel --batch --signal=USR1 {}",
            queue(&scratch, "")[0]
        ))
        .exits(0);
    wait_until(|| queue(&scratch, "").is_empty());
    scratch
        .shell("grep -q 'back in the queue' cluster/store/slurm/*/0.log")
        .exits(0);
    assert_eq!(scratch.statistics("cluster"), scratch.statistics("local"));
}

#[test]
#[ignore = "needs Slurm"]
fn work_that_keeps_failing_is_reported_with_its_log() {
    let scratch = Scratch::with_experiment(&SMALL.replace("\"L59\"", "\"command(false)\""));
    let outcome = scratch
        .run("run e.toml --executor slurm --testu01 none")
        .exits(1);
    outcome
        .says("with 1 tasks")
        .says("given up after 3 attempts")
        .says("0.log");
    assert_eq!(
        column(&scratch.table("out/e"), "status"),
        ["error", "complete"]
    );
    scratch
        .run("run smoke --executor slurm --partition absent")
        .exits(1)
        .says("invalid partition");
}

#[test]
fn without_slurm_the_cause_is_named() {
    Scratch::new()
        .shell("PATH=. wordcrush run smoke --executor slurm")
        .exits(1)
        .says("cannot run squeue");
}

#[test]
fn a_limit_on_queued_jobs_holds_the_rest_back() {
    let scratch = Scratch::new();
    scratch.script("squeue", "true");
    scratch.script("scontrol", "echo 'MaxArraySize = 1001'");
    // Takes one array of at most two tasks.
    let refuse =
        "echo \"sbatch: error: (job submit limit, user's size and/or time limits)\" >&2; exit 1";
    scratch.script(
        "sbatch",
        &format!(
            "case \"$*\" in *--array=0-[01]\\ *) mkdir taken && echo 7 && exit;; esac; {refuse}"
        ),
    );
    let outcome = scratch.shell(&format!(
        "PATH=.:$PATH wordcrush run smoke {ON_SLURM} --detach"
    ));
    outcome
        .exits(1)
        .says("job 7 with 2 tasks")
        .says("7 tasks are held back");
}
