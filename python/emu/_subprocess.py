"""Runs the ``emu`` command for a call from Python.

A process of its own has a fixed hash seed and fresh modules, so it gives the command's very bytes.
"""

import json
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emu._command import START, repeatable_environment
from emu._errors import BadInput, RunFailed
from emu._progress import ProgressBar

_EVENT = "\x1e"
_BAD_INPUT, _EXPECT_FAILED = 2, 3


class WantsDebugger(Exception):
    """A policy has called ``breakpoint()``, which only the caller's process can serve."""


@dataclass
class Outcome:
    folder: Path = Path()
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    explanations: list[dict[str, Any]] = field(default_factory=list)


def run(arguments: list[str], lab_text: str, bar: ProgressBar) -> Outcome:
    command, outcome = [*START, arguments[0], "--events", "--json", *arguments[1:]], Outcome()
    with tempfile.TemporaryFile() as lab:
        lab.write(lab_text.encode())
        lab.seek(0)
        with subprocess.Popen(
            command,
            stdin=lab,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**repeatable_environment(), "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        ) as child:
            try:
                for line in child.stdout or ():
                    _follow(line, outcome, bar)
            except BaseException:
                # A notebook interrupts only its kernel. The command still takes its lab down.
                child.send_signal(signal.SIGTERM)
                child.communicate()
                raise
            finally:
                bar.close()
    if child.returncode in (0, _EXPECT_FAILED):
        outcome.warnings += outcome.errors
        return outcome
    message = "\n".join(outcome.errors) or f"emu ended with the exit code {child.returncode}"
    raise (BadInput if child.returncode == _BAD_INPUT else RunFailed)(message)


def _follow(line: str, outcome: Outcome, bar: ProgressBar) -> None:
    printed, mark, rest = line.partition(_EVENT)
    if mark and not rest.startswith('{"'):
        printed, mark = line, ""
    sys.stdout.write(printed)
    match json.loads(rest) if mark else {}:
        case {"progress": progress}:
            bar.show(**progress)
        case {"policy": str(text)}:
            print(text, file=sys.stderr)
        case {"explanation": dict(explanation)}:
            outcome.explanations.append(explanation)
        case {"debugger": _}:
            raise WantsDebugger
        case {"note": str(note)}:
            label, _, text = note.partition(": ")
            if label == "report":
                outcome.folder = Path(text).parent
            elif label in ("warning", "error"):
                (outcome.warnings if label == "warning" else outcome.errors).append(text)
