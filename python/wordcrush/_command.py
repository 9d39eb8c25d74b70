"""The `wordcrush` command, in a process of its own."""

import json
import os
import re
import subprocess
import sys
import warnings
from typing import NoReturn

from ._native import BadInputError, UnfinishedError

# -I and -S keep the working folder, PYTHONPATH and site-packages out of its imports.
LAUNCHER = (
    sys.executable,
    "-I",
    "-S",
    os.path.join(os.path.dirname(os.path.abspath(__file__)), "_launcher.py"),
)

_BAD_INPUT = 2
# After SIGTERM. Its workers and commands end with it, even if it is then killed.
_GRACE_SECONDS = 1


def main() -> NoReturn:
    """Replace this process with the command."""
    os.execv(sys.executable, [*LAUNCHER, *sys.argv[1:]])


def answer_text(arguments: list[str], generator: str) -> str:
    """Ask the command about a generator, so that no plugin or program can harm the caller."""
    with subprocess.Popen(
        [*LAUNCHER, *arguments, "--answer", "--", generator],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            output, messages = process.communicate()
        finally:
            _stop(process)
    if process.returncode != 0:
        cause = messages[max(messages.find("error: "), 0) :].strip()
        if process.returncode == _BAD_INPUT:
            raise BadInputError(cause)
        raise UnfinishedError(cause or f"wordcrush ended with status {process.returncode}")
    # A plugin may have printed something too.
    answers = [line for line in output.split("\n") if line.startswith('{"verdict":')]
    if not answers:
        raise UnfinishedError("wordcrush ended with no result")
    # Hints are warnings too, and the result has those.
    text = json.loads(answers[-1])["text"]
    for warning in re.findall("^warning: (.*)", messages, re.MULTILINE):
        if warning not in text:
            warnings.warn(warning, stacklevel=4)
    return answers[-1]


def _stop(process: "subprocess.Popen[str]") -> None:
    process.terminate()
    try:
        process.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
