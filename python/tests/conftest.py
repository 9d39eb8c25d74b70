import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

COMMAND = Path(sysconfig.get_path("scripts"), "wordcrush")


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the installed command."""

    def run(*arguments, **options):
        return subprocess.run([COMMAND, *arguments], capture_output=True, timeout=200, **options)

    return run


@pytest.fixture
def assert_as_command(command):
    """Compares a result with what the command makes of `data` on its standard input."""

    def compare(result, data, *arguments):
        strict = ["--fail-on-reject", "--keep-going"] if "smallcrush" in arguments else []
        done = command(*arguments, *strict, "--format=json", input=data)
        assert done.returncode == (3 if result.rejected else 0), done.stderr
        rows = json.loads(done.stdout)
        assert rows
        assert [(one.name, one.p_value, one.verdict) for one in result.statistics] == [
            (row["statistic"], row["p_value"], row.get("statistic_verdict", row["verdict"]))
            for row in rows
        ]

    return compare


@pytest.fixture
def plugin(tmp_path):
    """Builds a plugin of 64-bit values, whose `fill` has this body."""

    def build(body):
        source = f"""
            #include <stdint.h>
            #include <stdlib.h>
            const unsigned wordcrush_bits = 64, wordcrush_state_size = 8;
            void wordcrush_seed(uint64_t *state, uint64_t seed) {{ *state = seed; }}
            void wordcrush_fill(uint64_t *state, uint64_t *out, size_t count) {{ {body} }}
        """
        path = tmp_path / "plugin.so"
        compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", path]
        subprocess.run(compiler, input=source, text=True, check=True)
        return f"plugin({path})"

    return build
