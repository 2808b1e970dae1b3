"""The main navigation and a trial's tabs, gathered from the `urls` module of each part."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from operator import attrgetter
from typing import Any

PARTS = tuple(
    f"frontend.{part}.urls"
    for part in (
        "accounts",
        "trials",
        "buoys",
        "fleet",
        "uncertainty",
        "turbulence",
        "conditions",
        "wind",
        "maturity",
        "exports",
    )
)


@dataclass(frozen=True)
class Link:
    """An entry of the main navigation. `route` is a URL name that takes no argument."""

    label: str
    route: str
    order: int


@dataclass(frozen=True)
class Tab:
    """A page of a trial. `route` is a URL name that takes the trial's `pk`.

    Results stand in the row of tabs; a `tool` stands beside the trial's name. `kinds` are those
    of `Result.kind`. The tab is also marked as current on routes whose name begins `route-`.
    Pages `under` one name share a place in the row, and a strip of views leads between them.
    """

    label: str
    route: str
    order: int
    kinds: tuple[str, ...] = ("trial", "deployment", "table")
    tool: bool = False
    under: str = ""


@dataclass(frozen=True)
class Section:
    """A place in a trial's row of tabs, or among its tools. It opens on the first of its views."""

    views: tuple[Tab, ...]
    current: Tab | None

    @property
    def first(self) -> Tab:
        return self.views[0]

    @property
    def label(self) -> str:
        return self.first.under or self.first.label


@cache
def _gather(name: str) -> tuple[Any, ...]:
    found = (entry for part in PARTS for entry in getattr(import_module(part), name, ()))
    return tuple(sorted(found, key=attrgetter("order")))


def links() -> tuple[Link, ...]:
    return _gather("LINKS")


def sections(kind: str, visited: str) -> list[Section]:
    tabs = [tab for tab in _gather("TABS") if kind in tab.kinds]
    matching = (tab for tab in tabs if is_current(tab.route, visited))
    current = max(matching, key=lambda tab: len(tab.route), default=None)
    grouped: dict[str, list[Tab]] = {}
    for tab in tabs:
        grouped.setdefault(tab.under or tab.label, []).append(tab)
    return [Section(tuple(own), current if current in own else None) for own in grouped.values()]


def is_current(route: str, visited: str) -> bool:
    return visited == route or visited.startswith(f"{route}-")
