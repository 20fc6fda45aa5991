"""What a policy's hooks are given. Times are in seconds of lab time, and faces are numbers."""

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from typing import Literal, TypeVar, final, overload

_Default = TypeVar("_Default")

__version__: str
INTERRUPT_SIGNAL: int

@final
class Name:
    """The name of a chunk, such as ``/emu/3/1200/seg=0``: origin 3, object 1200, chunk 0.

    Names are hashable and ordered, and can be pickled. ``str(name)`` is the URI.
    """

    def __new__(cls, uri: str) -> Name: ...
    @property
    def origin(self) -> int | None:
        """The position of its home among the lab's origins. None for a program's name."""
    @property
    def object(self) -> int | None:
        """The object's number. Under Zipf that is its rank, which no real router would know."""
    @property
    def chunk(self) -> int:
        """The chunk's number within its object, from 0."""
    @property
    def stable_hash(self) -> int:
        """A hash of 64 bits that is the same in every process, run and release."""
    @property
    def object_hash(self) -> int:
        """A stable hash that all chunks of an object share."""
    def __hash__(self) -> int: ...
    def __lt__(self, other: Name, /) -> bool: ...
    def __le__(self, other: Name, /) -> bool: ...
    def __gt__(self, other: Name, /) -> bool: ...
    def __ge__(self, other: Name, /) -> bool: ...

@final
class Header:
    """Up to 32 numbers that travel with a packet, by key, as in a dict.

    Each takes 12 bytes on the wire. An answer starts with an empty header. It can be used only
    within the hook that was given it.
    """

    @property
    def hops(self) -> int:
        """The links between forwarders that the packet has crossed."""
    @overload
    def get(self, key: str, default: None = None) -> float | None:
        """The value under `key`, or else `default`."""
    @overload
    def get(self, key: str, default: _Default) -> float | _Default: ...
    def __contains__(self, key: str, /) -> bool: ...
    def __getitem__(self, key: str, /) -> float: ...
    def __setitem__(self, key: str, value: float, /) -> None: ...
    def __delitem__(self, key: str, /) -> None: ...

@final
class Downstream:
    """An Interest that waits at this router for its Data."""

    @property
    def face(self) -> int:
        """The face that it came by."""
    @property
    def hops(self) -> int:
        """The links from its consumer's router to this one."""
    @property
    def header(self) -> Header:
        """The header that it came with, to be read only."""

@final
class Data:
    """Data on its way back through a router. Only its name outlasts the hook."""

    @property
    def name(self) -> Name:
        """The chunk's name."""
    @property
    def face(self) -> int:
        """The face that it came by."""
    @property
    def hops(self) -> int:
        """The links from the node that answered to this router."""
    @property
    def path_hops(self) -> int:
        """The links from the node that answered to the router of the first request's consumer."""
    @property
    def is_first_cache(self) -> bool:
        """Whether no cache since the node that answered has read this, in its ``on_data``.

        Reading it marks the header, so read it first, and at every router.
        """
    @property
    def size(self) -> int:
        """The space that a copy takes: 1 or, under ``cache.unit: object``, the object's bytes."""
    @property
    def asked(self) -> float:
        """When the first of its requests came."""
    @property
    def header(self) -> Header:
        """Its header, which goes on downstream with what ``on_data`` puts in it."""
    @property
    def requests(self) -> list[Downstream]:
        """The Interests that wait for it here, oldest first."""

@final
class Request:
    """An Interest that is pending at this router. What a hook asks for is sent when it returns."""

    @property
    def name(self) -> Name:
        """The chunk that it asks for."""
    @property
    def face(self) -> int:
        """The face that it came by."""
    @property
    def hops(self) -> int:
        """The links from its consumer's router to this one."""
    @property
    def header(self) -> Header:
        """The header that it goes on with."""
    @property
    def lifetime(self) -> float:
        """How long its consumer waits."""
    @property
    def age(self) -> float:
        """How long it has been pending here."""
    @property
    def is_on_detour(self) -> bool:
        """Whether a router further down sent it off its route, to look for a copy."""
    def follow_route(self) -> None:
        """Sends it along the least-cost route to its origin, unless that turns back."""
    def forward(self, face: int) -> None:
        """Sends it by `face`, with the header as it stands. Call it again to send copies."""
    def detour(self, face: int | None) -> None:
        """Looks for a copy beyond `face` before the origin is asked.

        Call it at every router, with None where there is nowhere to look, and give the class
        ``needs = {"detours"}``. After a Nack, or a third of the consumer's time-out, the router
        that began the detour takes the route. So a wrong guess costs time, and never the request.
        """
    def has_asked(self, face: int) -> bool:
        """Whether an earlier hook sent it by `face`."""
    def start_timer(self, seconds: float) -> None:
        """Has ``on_timer`` called after this time, unless the request has ended by then."""
    def cancel_timer(self) -> None:
        """Stops its timer, if one runs."""
    def _after_nack(self, nack: Nack) -> None: ...
    def _take_route(self) -> None: ...

@final
class Nack:
    """A negative acknowledgement: the node upstream will not bring the Data."""

    @property
    def face(self) -> int:
        """The face that it came by."""
    @property
    def reason(self) -> Literal["congestion", "duplicate", "no-route", "other"]:
        """Why the Interest was turned back."""

@final
class NextHop:
    """The first step of a route, and how long the whole of it is."""

    @property
    def face(self) -> int:
        """The face to send by."""
    @property
    def hops(self) -> int:
        """The links to the route's last router. The link to an origin is not counted."""
    @property
    def round_trip(self) -> float:
        """The round trip to the route's end, by the links' configured delays."""

@final
class Centrality:
    """How central a router is, by hops and among routers only."""

    @property
    def betweenness(self) -> float:
        """The share of shortest paths through the router, averaged over other pairs."""
    @property
    def closeness(self) -> float | None:
        """1 divided by the sum of the distances to all others. None for a lone router."""
    @property
    def degree(self) -> int:
        """How many routers it has links to."""
    @property
    def eccentricity(self) -> int:
        """The distance to the farthest router."""
    @property
    def graph(self) -> float | None:
        """1 divided by the eccentricity."""
    @property
    def stress(self) -> float:
        """The number of shortest paths through the router."""

@final
class Node:
    """The router that a hook runs in. It shows only what a real router could know.

    An eviction or a message is carried out once the router has dealt with the packet in hand.
    """

    @property
    def name(self) -> str:
        """Its name in the lab."""
    @property
    def id(self) -> int:
        """Its position among the map's routers."""
    @property
    def now(self) -> float:
        """The lab's time, since the warm-up began."""
    @property
    def in_face(self) -> int | None:
        """The face that the hook's packet came by, where the hook's description says so."""
    @property
    def data(self) -> Data | None:
        """The Data that the hook is about, if any."""
    @property
    def capacity(self) -> int:
        """How many chunks the content store can hold."""
    @property
    def space(self) -> int:
        """The capacity in the unit of `Data.size`: chunks, or bytes."""
    @property
    def used_space(self) -> int:
        """How much of that is taken."""
    def size_of(self, name: Name) -> int | None:
        """The space that a stored copy takes."""
    @property
    def request_number(self) -> int | None:
        """That of the request in hand, since the warm-up began, with ``needs = {"future"}``."""
    @property
    def next_request(self) -> int | None:
        """The number of the object's next request by way of this router. None for never."""
    @property
    def has_room(self) -> bool:
        """Whether another chunk, or the whole object that is arriving, fits without an eviction."""
    def holds(self, name: Name) -> bool:
        """Whether a copy is stored. Asking does not count as a hit."""
    def stored_names(self) -> list[Name]:
        """The names of all stored copies, in an order that is the same in every run."""
    @property
    def neighbours(self) -> list[int]:
        """The faces that lead to other routers, without those whose links are down."""
    @property
    def is_edge(self) -> bool:
        """Whether consumers or programs are attached to this router."""
    @property
    def degree(self) -> int:
        """How many routers this one has links to."""
    @property
    def centrality(self) -> Centrality:
        """How central this router is. The class must have ``needs = {"centralities"}``."""
    def is_local(self, face: int) -> bool:
        """Whether `face` leads to this router's own consumers or programs."""
    def is_up(self, face: int) -> bool:
        """Whether the link has a carrier. A link that only loses its packets is still up."""
    def link_round_trip(self, face: int) -> float:
        """The link's round trip, by its delays at the start of the run."""
    def incoming_rate(self, face: int) -> int | None:
        """The bits a second that can arrive by `face`. None if its link has no rate."""
    def route(self, name: Name) -> NextHop | None:
        """The first step of the least-cost route to the origin of `name`."""
    def next_hops(self, name: Name) -> list[NextHop]:
        """The routes to its origin, best first: one, or all with ``needs = {"other_routes"}``."""
    def next_hop_to(self, router: int) -> NextHop | None:
        """The first step toward the router of this `id`, with ``needs = {"router_routes"}``."""
    @property
    def seed(self) -> int:
        """For a generator of the policy's own. It follows from the lab's seed and the router."""
    def random(self, purpose: str | None = None) -> float:
        """A number in [0, 1) that follows from the seed, the router and the request in hand.

        Each call gives a new one. With a `purpose`, every call for one request gives the same.
        """
    def schedule_tick(self, time: float | None) -> None:
        """Has ``on_tick`` called at `time`, such as ``node.now + 1``, in place of any other tick.

        None cancels it. A replacement policy has no ticks.
        """
    def evict(self, name: Name) -> None:
        """Evicts the copy of `name`, if there is one."""
    def send(self, faces: int | Iterable[int], content: object) -> None:
        """Sends a real packet to the forwarding policy beyond each face.

        `content` is up to 60 KB of numbers, text, bytes and names, in lists, tuples, sets and dicts.
        """
    def count(self, name: str, amount: float = 1.0) -> None:
        """Adds to this router's ``policy_<name>`` in ``nodes.csv``. The warm-up is not counted."""
    def publish(self, name: str, value: float) -> None:
        """Sets this router's ``policy_<name>`` in ``nodes.csv``. The last value stands."""
    def explain(self, reason: str) -> None:
        """Gives the reason for what this hook decides, which ``emu explain`` shows."""

def main(arguments: Sequence[str], python: str, script: str, forwarder: str) -> int: ...
def announce(files: str) -> None: ...
def report_debugger() -> None: ...
def simulate(
    lab: str,
    text: str,
    settings: Sequence[str],
    folder: PathLike[str],
    on_progress: Callable[[str, str, int, int | None], None],
) -> None: ...
def read_summary(folder: PathLike[str]) -> tuple[str, list[str], bool]: ...
