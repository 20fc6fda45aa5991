"""In-network caching (ICN/NDN) experiments, simulated or on real packets.

Write a policy as a subclass of `Placement`, `Replacement` or `Forwarding`, and name it in a lab
as ``mine.py:Class``. Run labs with `sim`, `up` and `sweep`, and open stored results with `load`.

>>> import emu
>>> result = emu.sim("starter.yaml", set={"cache.placement": "lcd"})
>>> 0 < result.metrics["hit_ratio"] < 1
True
"""

from emu._errors import BadInput, Error, ResultWarning, RunFailed
from emu._native import (
    Centrality,
    Data,
    Downstream,
    Header,
    Nack,
    Name,
    NextHop,
    Node,
    Request,
    __version__,
)
from emu._policies import Forwarding, Placement, Replacement

__all__ = [
    "BadInput",
    "Centrality",
    "Data",
    "Downstream",
    "Error",
    "Explanation",
    "Forwarding",
    "Header",
    "Nack",
    "Name",
    "NextHop",
    "Node",
    "Placement",
    "Replacement",
    "Request",
    "Result",
    "ResultWarning",
    "RunFailed",
    "Sweep",
    "__version__",
    "load",
    "sim",
    "sweep",
    "up",
]

# Hundreds of forwarders import this package at once, and none of them needs these.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from emu._experiments import Explanation, Result, Sweep, load, sim, sweep, up
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'emu' has no attribute {name!r}")
        from emu import _experiments

        return getattr(_experiments, name)

    def __dir__() -> list[str]:
        return __all__
