"""Runs labs and experiments."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from emu import _loading, _native, _routers, _session, _subprocess
from emu._errors import BadInput, Error, ResultWarning
from emu._explanation import Explanation
from emu._labs import LabWriter
from emu._progress import ProgressBar
from emu._results import Result, Sweep, load
from emu._shared_state import SharedState

__all__ = ["Explanation", "Result", "Sweep", "load", "sim", "sweep", "up"]

_Path = str | os.PathLike[str]
_Settings = Mapping[str, Any] | None


def sim(
    lab: _Path | Mapping[str, Any] | Any,
    *,
    set: _Settings = None,
    out: _Path | None = None,
    progress: bool | None = None,
) -> Result:
    """Runs a lab in virtual time, as ``emu sim`` does.

    Args:
        lab: A file, the name of a built-in lab such as ``"tiscali.yaml"``, a dict with a lab's
            keys, or a NetworkX graph.
        set: Keys to change, as in ``{"cache.placement": "mine.py:Nth"}``. Here and in a dict, a
            graph may stand for the ``topology``, and a class for a policy's name.
        out: A new folder for the results. Without it, they last as long as the `Result`.
        progress: Whether to show a bar. By default, only in a notebook or on a terminal.

    Raises:
        BadInput: The lab or a policy is wrong.
        RunFailed: A policy failed in mid-run.
    """
    call = _Call(lab, set, progress)
    folder = Path(call.scratch.name, "results") if out is None else Path(out)
    try:
        if not call.writer.classes:
            call.command("sim", [f"--out={folder}"])
            return call.result(folder)
    except _subprocess.WantsDebugger:
        pass  # The run repeats, so it comes to the same breakpoint here.
    return call.result(folder, call.simulate_here(folder))


def up(
    lab: _Path | Mapping[str, Any] | Any,
    *,
    set: _Settings = None,
    out: _Path | None = None,
    slowdown: float | Literal["auto"] = "auto",
    progress: bool | None = None,
) -> Result:
    """Runs a lab on real packets, as ``emu up`` does. It needs root or user namespaces.

    The arguments are those of `sim`, but a policy must be named by its file. `slowdown` is how
    many times slower than the clock lab time runs. Check `Result.timing_is_trusted` afterwards.
    """
    call = _Call(lab, set, progress)
    folder = Path(call.scratch.name, "results") if out is None else Path(out)
    call.command("up", [f"--out={folder}", f"--slowdown={slowdown}"])
    return call.result(folder)


def sweep(
    experiment: _Path | Mapping[str, Any],
    *,
    set: _Settings = None,
    out: _Path | None = None,
    quick: bool = False,
    studies: Sequence[str] = (),
    mode: Literal["simulated", "emulated", "both"] | None = None,
    slowdown: float | Literal["auto"] = "auto",
    jobs: int | None = None,
    slurm: bool = False,
    sbatch: Sequence[str] = (),
    progress: bool | None = None,
) -> Sweep:
    """Runs a grid of labs and seeds, as ``emu sweep`` does with the flags of these names.

    `experiment` is a file, a built-in name or a dict. Policies must be named by their files. The
    results go to `out`, or else to a new folder under ``results/``. Given an earlier sweep's
    folder, it does only the runs that are missing or whose policy has changed.
    """
    options = {"out": out, "mode": mode, "slowdown": slowdown, "jobs": jobs}
    flags = [f"--{key}={value}" for key, value in options.items() if value is not None]
    flags += [f"--study={it}" for it in _listed(studies)]
    flags += [f"--sbatch={it}" for it in _listed(sbatch)]
    flags += ["--quick"] * quick + ["--slurm"] * slurm
    outcome = _Call(experiment, set, progress).command("sweep", flags)
    _warn(outcome.warnings, depth=3)
    return Sweep(outcome.folder)


class _Call:
    """The arguments that `sim`, `up` and `sweep` share."""

    def __init__(self, lab: object, settings: _Settings, progress: bool | None) -> None:
        if _loading.is_loading:
            raise BadInput('a policy\'s file runs a lab; put that under if __name__ == "__main__":')
        self.scratch = tempfile.TemporaryDirectory(prefix="emu-")
        self.writer = LabWriter(Path(self.scratch.name))
        self.lab, self.text = self.writer.lab(lab)
        self.settings = self.writer.settings(settings)
        self.bar = ProgressBar(progress)

    def command(self, name: str, flags: list[str]) -> _subprocess.Outcome:
        for policy in self.writer.classes:
            raise BadInput(
                f"emu.{name} starts other processes, which need {policy.__name__} in a file; save "
                f'it, as with %%writefile mine.py, and name it "mine.py:{policy.__name__}"'
            )
        arguments = [name, *flags, *(f"--set={it}" for it in self.settings), "--", self.lab]
        try:
            return _subprocess.run(arguments, self.text, self.bar)
        except _subprocess.WantsDebugger:
            if name == "sim":
                raise
            raise BadInput(f"breakpoint() works in emu.sim, but not in emu.{name}") from None

    def simulate_here(self, folder: Path) -> list[str]:
        """Returns warnings that the folder does not hold."""
        _loading.forget()
        shared, found = SharedState(self.writer.classes, []), []
        try:
            _native.simulate(self.lab, self.text, self.settings, folder, self.bar.show)
            found = shared.check()
        except Error as error:
            cause = next(iter(_routers.raised), None)
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            raise error from cause
        finally:
            self.bar.close()
            _loading.forget()
            _session.classes.clear()
        return found

    def result(self, folder: Path, more_warnings: Sequence[str] = ()) -> Result:
        result = Result(folder)
        result.warnings += more_warnings
        result._scratch = self.scratch
        _warn(result.warnings, depth=4)
        return result


def _listed(words: Sequence[str]) -> Sequence[str]:
    return [words] if isinstance(words, str) else words


def _warn(texts: Iterable[str], depth: int) -> None:
    for text in dict.fromkeys(texts):
        warnings.warn(text, ResultWarning, stacklevel=depth)
