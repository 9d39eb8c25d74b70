//! Against scripts in the place of Slurm's commands, for what a real cluster does not do on demand.

use std::fs;

use super::{ON_SLURM, ONE_TASK, PRACTRAND_RUN, with_stalling_practrand};
use crate::support::{Outcome, Scratch, column, signal, wait_until};

const RUN: &str = "run e.toml --executor slurm --detach";

/// Adds a line to `jobs`: a pending array of one task.
const SBATCH: &str = r#"
touch jobs
job=$(($(wc -l < jobs) + 1))
for word; do
    case $word in --comment=*) echo "${job}_0|${word#*=}|0|PENDING|None" >> jobs;; esac
done
echo "$job${SITE_CLUSTER:+;$SITE_CLUSTER}""#;

/// As in Slurm, `--states=PD` matches only a job with no flag, and the default is every live job.
const SQUEUE: &str = r#"
touch jobs
case $* in
    *PreemptTime*) echo "1700000000 1700000060";;
    *--states=PD,*) grep '|PENDING|' jobs || true;;
    *) cat jobs;;
esac"#;

/// Each command fails once if the file `COMMAND.times-out` exists. With `SITE_CLUSTER`, `sbatch`
/// sends every job to that cluster, where the others reach it only by name.
fn install_slurm(scratch: &Scratch) {
    let on_cluster = r#"[ -z "$SITE_CLUSTER" ] || [ "$1" = "--clusters=$SITE_CLUSTER" ] || exit 0"#;
    for (name, body) in [
        ("sbatch", SBATCH.to_owned()),
        ("squeue", format!("{on_cluster}{SQUEUE}")),
        ("scancel", format!("{on_cluster}\n: > jobs")),
        (
            "scontrol",
            r#"case $1 in requeue) echo "$2" >> requeued;; *) echo 'MaxArraySize = 1001';; esac"#
                .to_owned(),
        ),
    ] {
        let time_out = format!(
            "rm {name}.times-out 2>/dev/null && echo '{name}: error: Socket timed out on send/recv operation' >&2 && exit 1"
        );
        scratch.script(name, &format!("{time_out}\n{body}"));
    }
}

fn with_slurm() -> Scratch {
    let scratch = Scratch::with_experiment(ONE_TASK);
    install_slurm(&scratch);
    scratch
}

fn shell(scratch: &Scratch, line: &str) -> Outcome {
    scratch.shell(&format!("export PATH=.:$PATH\n{line}"))
}

fn run(scratch: &Scratch, arguments: &str) -> Outcome {
    shell(scratch, &format!("wordcrush {arguments}"))
}

fn lines(scratch: &Scratch, file: &str) -> Vec<String> {
    let text = fs::read_to_string(scratch.path(file)).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

/// Runs the task of the earliest submission as a node would, and leaves its process id in `pid`.
fn run_first_task(scratch: &Scratch) -> Outcome {
    shell(
        scratch,
        r#"set -- out/e/store/slurm/*/task.sh
        echo $$ > pid
        SLURM_ARRAY_JOB_ID=1 SLURM_ARRAY_TASK_ID=0 exec sh "$1""#,
    )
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
        .says("holding back 7 tasks");
}

#[test]
fn a_pending_job_with_a_new_flag_is_seen() {
    let scratch = with_slurm();
    run(&scratch, RUN).exits(1);
    scratch.shell("sed -i s/PENDING/EXPEDITING/ jobs").exits(0);
    run(&scratch, RUN).exits(1);
    assert_eq!(lines(&scratch, "jobs").len(), 1);
    assert!(run(&scratch, "status out/e").stdout.contains("expediting"));
}

#[test]
fn the_cluster_in_sbatchs_reply_is_asked_until_its_jobs_have_ended() {
    let scratch = with_slurm();
    let run_at_site = |arguments: &str| {
        shell(
            &scratch,
            &format!("export SITE_CLUSTER=far; wordcrush {arguments}"),
        )
    };
    run_at_site(RUN).exits(1);
    run_at_site(RUN).exits(1);
    assert_eq!(lines(&scratch, "jobs").len(), 1);
    assert!(run_at_site("status out/e").stdout.contains("1_0 on far"));
    run_first_task(&scratch).exits(0);
    scratch.write("jobs", "");
    run_at_site(RUN).exits(0);

    scratch.script("squeue", "case $1 in --clusters=*) exit 1;; esac");
    run_at_site(RUN).exits(0);
}

#[test]
fn jobs_with_no_receipt_are_sought_where_the_environment_says() {
    let scratch = with_slurm();
    let run = format!("export SITE_CLUSTER=far SBATCH_CLUSTERS=far; wordcrush {RUN}");
    shell(&scratch, &run).exits(1);
    scratch
        .shell("rm out/e/store/slurm/*/receipt.json")
        .exits(0);
    shell(&scratch, &run).exits(1);
    assert_eq!(lines(&scratch, "jobs").len(), 1);
    run_first_task(&scratch).exits(0).says("done");
}

#[test]
fn a_command_that_times_out_is_tried_again() {
    for command in ["squeue", "scontrol", "sbatch"] {
        let scratch = with_slurm();
        scratch.write(&format!("{command}.times-out"), "");
        run(&scratch, RUN)
            .exits(1)
            .says("trying again")
            .says("job 1 with 1 task\n");
        assert_eq!(lines(&scratch, "jobs").len(), 1, "{command}");
    }
}

#[test]
fn status_and_cancel_outlast_a_timeout() {
    let scratch = with_slurm();
    run(&scratch, RUN).exits(1);
    scratch.write("squeue.times-out", "");
    assert!(run(&scratch, "status out/e").stdout.contains("pending"));
    scratch.write("scancel.times-out", "");
    run(&scratch, "cancel out/e").exits(0).says("cancelled: 1.");
    assert!(lines(&scratch, "jobs").is_empty());
}

#[test]
fn a_job_accepted_after_its_work_was_submitted_again_does_nothing() {
    let scratch = with_slurm();
    scratch.write("sbatch.times-out", "");
    run(&scratch, RUN).exits(1).says("with 1 task\n");
    run_first_task(&scratch).exits(0).says("left to another");
    assert!(scratch.stored("out/e/store/records", "").is_empty());
}

#[test]
fn a_preempted_task_outlasts_timeouts_to_requeue_itself() {
    let scratch = with_stalling_practrand();
    install_slurm(&scratch);
    run(&scratch, &format!("{PRACTRAND_RUN} --detach")).exits(1);
    scratch.write("squeue.times-out", "");
    scratch.write("scontrol.times-out", "");
    std::thread::scope(|scope| {
        let task = scope.spawn(|| run_first_task(&scratch));
        wait_until(|| scratch.path("started").exists());
        assert!(signal(lines(&scratch, "pid")[0].parse().unwrap(), "USR1"));
        task.join().unwrap().exits(1).says("pre-empted");
    });
    assert_eq!(lines(&scratch, "requeued"), ["1_0"]);
    run(&scratch, &format!("{PRACTRAND_RUN} --detach")).exits(1);
    assert_ne!(column(&scratch.table("out/e"), "status"), ["error"]);
}
