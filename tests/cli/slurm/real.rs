//! Against a real Slurm: `.ci/with-slurm cargo test --release --test cli slurm:: -- --ignored --test-threads 1`.

use std::time::Duration;

use super::memory::assert_budget;
use super::{ON_SLURM, ONE_TASK, PRACTRAND_RUN, with_stalling_practrand};
use crate::support::{Outcome, SMALL, Scratch, column, wait_until};

/// Its job stays pending.
const STOPPED_RUN: &str = "run e.toml --executor slurm --partition stopped --detach";

fn queue(scratch: &Scratch, flags: &str) -> Vec<String> {
    let listing = scratch
        .shell(&format!("squeue --noheader --array --format=%i {flags}"))
        .exits(0);
    listing.stdout.lines().map(str::to_owned).collect()
}

/// Pauses between looks, since the wait may be long.
fn wait_for_tasks(scratch: &Scratch, flags: &str, count: usize) {
    wait_until(|| {
        std::thread::sleep(Duration::from_millis(200));
        queue(scratch, flags).len() == count
    });
}

fn cancel(scratch: &Scratch, count: usize) {
    let outcome = scratch.run("cancel out/e").exits(0);
    outcome.says(&format!("cancelled: {count}."));
    wait_for_tasks(scratch, "--clusters=near,far", 0);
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
    Outcome::of(waiting).exits(1).says("with 1 task\n");
    wait_for_tasks(&scratch, "", 0);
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
    wait_for_tasks(&scratch, "", 0);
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
        .says("with 1 task\n")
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
#[ignore = "needs Slurm"]
fn memory_per_cpu_counts_for_each_cpu_of_the_job() {
    let outcome = Scratch::new().shell(
        r#"sbatch --wait --mem-per-cpu=300 --cpus-per-task=2 --output=/dev/null --wrap '"$WORDCRUSH" doctor > log' && cat log"#,
    );
    assert_budget(outcome, 600);
}

#[test]
#[ignore = "needs Slurm"]
fn a_run_waits_for_its_jobs_on_another_cluster() {
    let scratch = Scratch::with_experiment(SMALL);
    scratch.run("run e.toml --out local").exits(0);
    // Six tasks; the far cluster's arrays hold two.
    let outcome = scratch.shell(&format!(
        "SBATCH_CLUSTERS=far wordcrush run e.toml {ON_SLURM}"
    ));
    let said = outcome.exits(0).stderr;
    assert_eq!(said.matches("submitted").count(), 3, "{said}");
    assert_eq!(said.matches("on far with 2 tasks").count(), 3, "{said}");
    assert_eq!(scratch.statistics("out/e"), scratch.statistics("local"));
    wait_for_tasks(&scratch, "--clusters=far", 0);
}

#[test]
#[ignore = "needs Slurm"]
fn later_commands_find_the_cluster_without_being_told() {
    for choice in [
        "SBATCH_CLUSTERS=far",
        "SBATCH_CLUSTERS=near",
        "SBATCH_CLUSTERS=all",
        "SLURM_CLUSTERS=far,near",
    ] {
        let scratch = Scratch::with_experiment(SMALL);
        let run = format!("wordcrush {STOPPED_RUN} --task-seconds 0");
        scratch
            .shell(&format!("SBATCH_CLUSTERS=absent,missing {run}"))
            .exits(1)
            .says("absent");
        for line in [&format!("{choice} {run}"), &run] {
            scratch.shell(line).exits(1).says("The jobs go on");
        }
        assert_eq!(queue(&scratch, "--clusters=near,far").len(), 6, "{choice}");
        let status = scratch.run("status out/e").exits(0).stdout;
        assert_eq!(status.matches("pending").count(), 6, "{status}");
        scratch
            .run("run e.toml")
            .exits(1)
            .says("Slurm jobs are working");
        cancel(&scratch, 6);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_accepted_after_sbatch_timed_out_is_not_submitted_again() {
    let scratch = Scratch::with_experiment(ONE_TASK);
    // The controller stands still until the real sbatch has given up, and then reads the request.
    scratch.script(
        "sbatch",
        r#"PATH=${PATH#.:}
        mkdir stalled 2>/dev/null || exec sbatch "$@"
        controller=$(cat "${SLURM_CONF%.conf}/slurmctld.pid")
        kill -STOP "$controller"
        sbatch "$@"
        status=$?
        kill -CONT "$controller"
        timeout 60 sh -c 'until squeue --noheader | grep -q .; do sleep 0.1; done'
        exit $status"#,
    );
    scratch
        .shell(&format!("PATH=.:$PATH wordcrush {STOPPED_RUN}"))
        .exits(1)
        .says("Socket timed out")
        .says("with 1 task\n")
        .says("The jobs go on");
    cancel(&scratch, 1);
}

#[test]
#[ignore = "needs Slurm"]
fn a_preempted_task_goes_back_in_the_queue() {
    // Slurm cancels it after a grace time; requeues it at once; cancels it with no warning.
    for (cluster, partition) in [("near", "lenient"), ("near", "main"), ("far", "main")] {
        let scratch = with_stalling_practrand();
        let on_cluster = |line: &str| scratch.shell(&format!("SBATCH_CLUSTERS={cluster} {line}"));
        let run = format!("wordcrush {PRACTRAND_RUN} --partition {partition} --time 60 --detach");
        on_cluster(&run).exits(1);
        wait_until(|| scratch.path("started").exists());
        on_cluster("sbatch --partition=urgent --cpus-per-task=2 --output=/dev/null --wrap true")
            .exits(0);
        wait_for_tasks(&scratch, "--clusters=near,far", 0);
        on_cluster(&run).exits(0);
        scratch
            .shell("grep -q pre-empted out/e/store/slurm/*/0.log")
            .exits(0);
    }
}

#[test]
#[ignore = "needs Slurm"]
fn no_headway_by_the_time_limit_gives_the_row_up() {
    let scratch = with_stalling_practrand();
    let waiting = scratch.start(&format!("{PRACTRAND_RUN} --time 2"));
    wait_until(|| scratch.path("started").exists());
    scratch.shell("scancel --me --batch --signal=USR1").exits(0);
    Outcome::of(waiting).exits(1).says("raise --time");
    assert_eq!(column(&scratch.table("out/e"), "status"), ["error"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_held_for_its_deleted_reservation_is_not_submitted_again() {
    let scratch = Scratch::with_experiment(ONE_TASK);
    scratch
        .shell("scontrol create ReservationName=brief StartTime=now Duration=10 Users=root Nodes=ALL Flags=IGNORE_JOBS")
        .exits(0);
    scratch
        .shell(&format!("SBATCH_RESERVATION=brief wordcrush {STOPPED_RUN}"))
        .exits(1);
    // Slurm deletes a reservation in use only once it has ended.
    wait_until(|| {
        scratch
            .shell("scontrol update ReservationName=brief EndTime=now")
            .status
            == Some(0)
    });
    wait_for_tasks(&scratch, "--states=RD", 1);
    scratch.run(STOPPED_RUN).exits(1);
    assert_eq!(queue(&scratch, "").len(), 1);
    assert!(scratch.run("status out/e").stdout.contains("resv_del_hold"));
    cancel(&scratch, 1);
}

#[test]
#[ignore = "needs Slurm"]
fn every_form_of_time_limit_reaches_slurm() {
    let scratch = Scratch::with_experiment(ONE_TASK);
    for (time, shown) in [
        ("UNLIMITED", "UNLIMITED"),
        ("infinite", "UNLIMITED"),
        ("-1", "UNLIMITED"),
        ("0", "UNLIMITED"),
        ("90", "1:30:00"),
        ("1:30", "2:00"),
        ("4:00:00", "4:00:00"),
        ("2-", "2-00:00:00"),
        ("2-1", "2-01:00:00"),
        ("2-1:5", "2-01:05:00"),
        ("2-1:5:1", "2-01:06:00"),
    ] {
        scratch
            .run(&format!("{STOPPED_RUN} --time {time}"))
            .exits(1)
            .says("with 1 task\n");
        let limit = scratch.shell("squeue --noheader --format=%l").stdout;
        assert_eq!(limit.trim(), shown, "{time}");
        cancel(&scratch, 1);
    }
    scratch
        .run(&format!("{STOPPED_RUN} --time 4h"))
        .exits(2)
        .says("`4h`");
}

#[cfg(testu01)]
#[test]
#[ignore = "needs Slurm"]
fn five_batteries_equal_a_local_run() {
    let scratch = Scratch::with_experiment(crate::dieharder::FIVE);
    scratch.practrand("release=0.96");
    let on_slurm = "run e.toml --out cluster --executor slurm --task-seconds 4";
    scratch.run(on_slurm).exits(0);
    scratch.run("run e.toml --out here").exits(0);
    assert_eq!(scratch.statistics("cluster"), scratch.statistics("here"));
    assert_eq!(scratch.stored("cluster/store/records", "").len(), 10);
}
