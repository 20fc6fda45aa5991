"""Result folders, as dicts and DataFrames. Only `explain` runs a policy that is stored there."""

from __future__ import annotations

import base64
import html
import json
import os
import shutil
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from emu import _native
from emu._errors import BadInput
from emu._explanation import Explanation, explain
from emu._tables import read_table

if TYPE_CHECKING:
    from pandas import DataFrame

_HEADLINES = ["hit_ratio", "latency_mean_ms", "latency_p95_ms", "hops_mean", "satisfied_ratio"]


class Result:
    """What one run measured. Tables are read from its folder when they are first used."""

    folder: Path
    """Its result folder. Without ``out``, that is removed with this object: see `save`."""
    metrics: dict[str, float | None]
    """The hit ratio, the latencies and the other figures. None where one is undefined."""
    summary: dict[str, Any]
    """All of ``summary.json``."""
    warnings: list[str]
    """Everything to check before you publish, such as a stand-in map or untrusted timing."""
    timing_is_trusted: bool
    """Whether the machine kept time well enough. True for a simulation."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        summary, self.warnings, self.timing_is_trusted = _native.read_summary(self.folder)
        self.summary = json.loads(summary)
        self.metrics = self.summary["metrics"]
        self._scratch: object = None

    @cached_property
    def requests(self) -> DataFrame:
        """A row for each measured request."""
        if not self.summary["records"]:
            raise BadInput(f"{self.folder} keeps no requests; run its sweep with records")
        return read_table(self.folder / "requests.csv", self.summary["requests"])

    @cached_property
    def nodes(self) -> DataFrame:
        """A row for each router and origin, with the numbers that its policies published."""
        return read_table(self.folder / "nodes.csv")

    @cached_property
    def links(self) -> DataFrame:
        """A row for each direction of each link."""
        return read_table(self.folder / "links.csv")

    @cached_property
    def timeseries(self) -> DataFrame:
        """A row for each node and time step."""
        return self._series("timeseries.csv")

    @cached_property
    def link_timeseries(self) -> DataFrame:
        """A row for each direction of each link and each time step."""
        return self._series("timeseries-links.csv")

    def explain(
        self,
        request: int | Literal["slowest"] | None = None,
        *,
        object: int | None = None,
        router: str | None = None,
        progress: bool | None = None,
    ) -> Explanation:
        """Replays the run, as ``emu explain`` does. That runs any policy in the folder.

        Give the id of a request, or an object and perhaps a router.

        Raises:
            RunFailed: The replay does not match the stored rows.
        """
        options = {"request": request, "object": object, "router": router}
        return explain(self.folder, dict(options), progress)

    def _series(self, name: str) -> DataFrame:
        if not (self.folder / name).exists():
            raise BadInput(f"{self.folder} has no {name}; run its lab.yaml again, with records")
        return read_table(self.folder / name)

    def save(self, folder: str | os.PathLike[str]) -> Result:
        """Copies the results to a new folder, and returns that copy."""
        return Result(shutil.copytree(self.folder, folder))

    def __repr__(self) -> str:
        figures = ", ".join(f"{key}={_shown(self.metrics[key])}" for key in _HEADLINES[:2])
        return f"<emu.Result {self._title()}: {figures}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{key}</th><td>{_shown(self.metrics[key])}</td></tr>" for key in _HEADLINES
        )
        return _page(self._title(), self.warnings, f"<table>{rows}</table>", self.folder)

    def _title(self) -> str:
        labels = [self.summary["name"], self.summary["mode"]]
        if self.summary["mode"] == "emulated":
            timing = self.summary["timing"]
            labels += [timing["verdict"], f"slowdown {timing['slowdown']:g}"]
        labels += [it.replace("_", "-") for it in ("stand_in", "idealised") if self.summary[it]]
        return ", ".join(labels)


class Sweep:
    """What a sweep measured. Each table has a column for each varied key."""

    folder: Path
    """Its folder. ``emu.load(sweep.folder / run_dir)`` opens one of its runs."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()

    @cached_property
    def runs(self) -> DataFrame:
        """A row for each run, with its status, seed and metrics."""
        return read_table(self.folder / "runs.csv")

    @cached_property
    def summary(self) -> DataFrame:
        """A row for each point and metric, with the mean over seeds and its 95% interval."""
        return read_table(self.folder / "summary.csv")

    @cached_property
    def claims(self) -> DataFrame:
        """A row for each of the experiment's claims, and whether it holds."""
        return read_table(self.folder / "claims.csv")

    def __repr__(self) -> str:
        return f"<emu.Sweep {self.folder}: {self._tally()}>"

    def _repr_html_(self) -> str:
        means = self.summary[self.summary["metric"].isin(_HEADLINES[:2])]
        table = means.to_html(index=False, na_rep="", max_rows=60)
        return _page(f"{self.folder.name}: {self._tally()}", [], table, self.folder)

    def _tally(self) -> str:
        return f"{(self.runs['status'] == 'ok').sum()} of {len(self.runs)} runs"


def load(folder: str | os.PathLike[str]) -> Result | Sweep:
    """Opens the folder of a run or of a sweep. It never runs a policy that is stored there."""
    return Sweep(folder) if Path(folder, "sweep.json").exists() else Result(folder)


def _shown(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"


def _page(title: str, warnings: list[str], table: str, folder: Path) -> str:
    alerts = "".join(f"<p><b>Warning:</b> {html.escape(it)}</p>" for it in warnings)
    plots = "".join(
        f'<img width="560" alt="{html.escape(it.stem)}" '
        f'src="data:image/png;base64,{base64.b64encode(it.read_bytes()).decode()}">'
        for it in sorted(folder.glob("plots/*.png"))
    )
    return f"<h4>{html.escape(title)}</h4>{alerts}{table}<div>{plots}</div>"


Result.__module__ = Sweep.__module__ = "emu"
