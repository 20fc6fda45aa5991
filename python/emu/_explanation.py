"""What ``emu explain`` tells, for a script or a notebook."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emu import _subprocess
from emu._errors import BadInput
from emu._progress import ProgressBar

if TYPE_CHECKING:
    from pandas import DataFrame

_COLUMNS = ["time_ms", "node", "event", "duration_ms", "side_branch", "detail"]


class Explanation:
    """What happened to a request, or to the copies of an object. Print it to read it."""

    summary: dict[str, Any]
    """All that ``emu explain --json`` gives."""

    def __init__(self, text: str, summary: dict[str, Any]) -> None:
        self._text, self.summary = text, summary

    @cached_property
    def steps(self) -> DataFrame:
        """A row for each step. For a request, ``duration_ms`` adds up to its latency."""
        import pandas

        return pandas.DataFrame(self.summary["steps"], columns=_COLUMNS)

    def __repr__(self) -> str:
        return self._text


def explain(folder: Path, options: dict[str, object], progress: bool | None) -> Explanation:
    if (options["request"] is None) == (options["object"] is None):
        raise BadInput("explain takes either a request or an object; give one of them")
    if options["request"] is not None and options["router"] is not None:
        raise BadInput("explain takes a router only with an object; leave it out")
    if any(it in str(options["request"]) for it in (".", ",", "all")):
        raise BadInput('explain takes one request; give its id as a whole number, or "slowest"')
    flags = [f"--{key}={value}" for key, value in options.items() if value is not None]
    try:
        outcome = _subprocess.run(["explain", *flags, "--", str(folder)], "", ProgressBar(progress))
    except _subprocess.WantsDebugger:
        raise BadInput("breakpoint() works in emu.sim, but not in explain") from None
    return Explanation(outcome.explanations[0]["text"], outcome.explanations[0]["json"])


Explanation.__module__ = "emu"
