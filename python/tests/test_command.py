"""The installed command, and the strings that go to it."""

import os
import subprocess
import sys

import pytest

import wordcrush

COUNTER = "while (count--) *out++ = ++*state;"


def test_smoke_runs_and_its_workers_import_nothing_from_the_folder(command, tmp_path):
    for name in ["wordcrush", "_native", "signal", "enum", "importlib", "sitecustomize"]:
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported from the folder')")
    done = command("run", "smoke", "--out", "out")
    assert done.returncode == 0, done.stderr
    assert ",complete" in (tmp_path / "out/results.csv").read_text()


def test_the_module_is_the_command_of_the_same_version():
    done = subprocess.run([sys.executable, "-m", "wordcrush", "--version"], capture_output=True)
    assert done.stdout.decode() == f"wordcrush {wordcrush.__version__}\n"


def test_a_slurm_script_starts_the_command(command, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for name, body in [("sbatch", "echo 1"), ("squeue", ""), ("scontrol", "echo MaxArraySize = 9")]:
        (tools / name).write_text(f"#!/bin/sh\n{body}\n")
        (tools / name).chmod(0o755)
    (tmp_path / "one.toml").write_text(
        '[testu01]\nbattery = "smallcrush"\ntests = "1"\n[[rows]]\ngenerators = ["pcg32"]\n'
    )
    env = os.environ | {"PATH": f"{tools}:{os.environ['PATH']}", "SLURM_ARRAY_TASK_ID": "0"}
    done = command("run", "one.toml", "--out=out", "--executor=slurm", "--detach", env=env)
    scripts = (tmp_path / "out").rglob("task.sh")
    logs = [
        subprocess.check_output(["sh", one], env=env, stderr=subprocess.STDOUT) for one in scripts
    ]
    assert b"done pcg32: smallcrush" in b"".join(logs), done.stderr


def test_a_string_gives_the_commands_results(assert_as_command):
    result = wordcrush.check("pcg64", None, max_length="2^20", seed=5, skip=2)
    assert_as_command(result, b"", "check", "pcg64", "--max-length=2^20", "--seed=5", "--skip=2")
    result = wordcrush.test("lcg(2^31,65539,0)", tests="1-2")
    assert result.rejected
    flags = ["--battery", "smallcrush", "--tests=1-2"]
    assert_as_command(result, b"", "test", "lcg(2^31,65539,0)", *flags)


def test_the_commands_warnings_are_pythons():
    with pytest.warns(UserWarning, match="replays another's values") as caught:
        wordcrush.test("fib:L64_28,L64_28", tests=[1])
    assert caught[0].filename == __file__


@pytest.mark.parametrize("run", [wordcrush.check, wordcrush.test])
def test_a_program_that_fails_has_no_verdict(run):
    with pytest.raises(wordcrush.NoVerdictError, match="exit status: 1"):
        run("command(false)")


def test_a_plugin_is_called(plugin):
    assert wordcrush.check(plugin(COUNTER)).rejected


@pytest.mark.parametrize("run", [wordcrush.check, wordcrush.test])
@pytest.mark.parametrize("body", ["abort();", "exit(0);"])
def test_a_plugin_cannot_end_the_interpreter(run, body, plugin):
    with pytest.raises(wordcrush.NoVerdictError, match="crashed"):
        run(plugin(body))
