"""What a run has found. Every verdict here was reached by the native module."""

import html
import json
from dataclasses import dataclass
from typing import Any

_ROWS_SHOWN = 10


@dataclass(frozen=True, slots=True)
class Statistic:
    """One p-value."""

    battery: str
    version: str
    """That of the code which computed it."""
    test: int | str | None
    """Its test's number in a list of tests, or name in `check`."""
    fold: str | None
    """The bits of each value that it read, in a battery that folds."""
    name: str
    p_value: float | None
    """None if the test gave no valid one."""
    q: float | None
    """min(p, 1 - p), which may keep digits that a p next to 1 has lost."""
    verdict: str
    """Such as "passed", "suspect" or "failed"."""
    bytes: int
    """How much of the stream it rests on."""
    retest: int
    """The round of a retest, or 0."""


@dataclass(frozen=True, slots=True, repr=False)
class Result:
    """The verdict on a source. Work that reaches none raises `NoVerdictError` instead."""

    rejected: bool
    source: str
    engine: str
    """The battery and the program, with their versions."""
    statistics: tuple[Statistic, ...]
    text: str
    """The verdict and its grounds, in words."""

    def __bool__(self) -> bool:
        raise TypeError("a result is neither true nor false; use its `rejected`")

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        headline, _, grounds = self.text.partition("\n")
        by_q = sorted(self.statistics, key=lambda statistic: statistic.q or 0.0)
        shown = by_q[:_ROWS_SHOWN]
        header = _row("th", ["test", "fold", "statistic", "bytes", "p-value", "verdict"])
        rows = (
            _row("td", [one.test, one.fold, one.name, one.bytes, _p_value(one), one.verdict])
            for one in shown
        )
        return (
            f"<div><p><strong>{html.escape(headline)}</strong></p>"
            f'<pre style="white-space: pre-wrap">{html.escape(grounds)}</pre>'
            f"<table><caption>The {len(shown)} most extreme of {len(by_q)} statistics</caption>"
            f"<thead>{header}</thead><tbody>{''.join(rows)}</tbody></table></div>"
        )


class NoVerdictError(RuntimeError):
    """The source is neither rejected nor passed: it had too little data, or the work broke off."""

    def __init__(self, cause: str, statistics: tuple[Statistic, ...] = ()) -> None:
        super().__init__(cause)
        self.statistics = statistics
        """Those of the tests that did finish."""


def read_answer(text: str) -> Result:
    """Read the JSON of the native module or the command."""
    answer = json.loads(text)
    statistics = tuple(_statistic(row, answer["version"]) for row in answer["statistics"])
    if answer["verdict"] is None:
        raise NoVerdictError(answer["text"], statistics)
    return Result(
        rejected={"rejected": True, "passed": False}[answer["verdict"]],
        source=answer["source"],
        engine=answer["engine"],
        statistics=statistics,
        text=answer["text"],
    )


def _statistic(row: dict[str, Any], version: str) -> Statistic:
    """`row` has the columns of `check`, of a list of tests or of a long stream."""
    p_value = row["p_value"]
    if "log2_bytes" in row:
        length = 1 << row["log2_bytes"]
    else:
        length = row["bytes"] if "bytes" in row else 4 * row["values_drawn"]
    return Statistic(
        battery=row["battery"],
        version=row.get("version", version),
        test=row.get("test"),
        fold=row.get("fold"),
        name=row["statistic"],
        p_value=p_value,
        q=None if p_value is None else row.get("q", min(p_value, 1 - p_value)),
        verdict=row.get("statistic_verdict", row["verdict"]),
        bytes=length,
        retest=row.get("round", 0),
    )


def _p_value(statistic: Statistic) -> str:
    p, q = statistic.p_value, statistic.q
    if p is None or q is None:
        return "undefined"
    return f"1 - {q:.2g}" if p > 0.99 and q > 0 else f"{p:.2g}"


def _row(tag: str, cells: list[object]) -> str:
    texts = ("" if cell is None else html.escape(str(cell)) for cell in cells)
    return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"
