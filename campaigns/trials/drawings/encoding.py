"""A topic's blocks as compressed JSON. Reading it back builds listed classes and runs no code."""

import json
import zlib
from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
from pydantic import BaseModel

from campaigns.presentation import blocks
from campaigns.presentation.blocks import Figure, figures, is_empty
from campaigns.presentation.plot import Axis, Panels, Plot
from campaigns.presentation.render.to_plotly import figure_json

FORMAT = 1

_CLASSES: dict[str, Any] = {}


def allow(*classes: type) -> None:
    """Let drawings hold these dataclasses, named tuples or pydantic models."""
    _CLASSES.update({_name(each): each for each in classes})


def encode(value: object) -> bytes:
    """A plot keeps only what the screen shows, so it no longer gives its CSV."""
    return zlib.compress(json.dumps(_plain(value), separators=(",", ":")).encode(), 1, wbits=-15)


def decode(content: bytes) -> Any:
    return json.loads(zlib.decompress(content, wbits=-15), object_hook=_built)


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def _plain(value: Any) -> Any:
    """Whatever JSON lacks becomes an object whose one key names its type."""
    match value:
        case Figure():
            return {"figure": [value.decimals, float(value)]}
        case np.generic():
            return value.item()
        case None | str() | int() | float():
            return value
        case datetime():
            return {"time": value.isoformat()}
        case list():
            return [_plain(each) for each in value]
        case dict():
            return {"dict": [[_plain(key), _plain(each)] for key, each in value.items()]}
        case tuple() if type(value) is tuple:
            return {"tuple": [_plain(each) for each in value]}
        case Plot():
            value = _for_the_screen(value)
    if (name := _name(type(value))) not in _CLASSES:
        raise TypeError(f"A drawing cannot hold a {name}; list the class in `holds`.")
    if isinstance(value, BaseModel):
        return {name: value.model_dump_json()}
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value) if field.init]
    return {name: [_plain(each) for each in value]}


def _for_the_screen(plot: Plot) -> Plot:
    if is_empty(plot):
        return replace(plot, layout={})
    x, y = (Axis(axis.label, axis.unit) for axis in (plot.x, plot.y))
    return replace(plot, x=x, y=y, layout={}, heat_map=None, drawn=figure_json(plot))


def _built(tagged: dict[str, Any]) -> Any:
    [(name, value)] = tagged.items()
    match name:
        case "figure":
            return figures(*value)[0]
        case "time":
            return datetime.fromisoformat(value)
        case "dict":
            return dict(value)
        case "tuple":
            return tuple(value)
    kind = _CLASSES[name]
    return kind.model_validate_json(value) if isinstance(value, str) else kind(*value)


allow(Axis, Panels, Plot, blocks.Judged, blocks.Code, blocks.Column, blocks.RowLink, blocks.Table)
allow(blocks.Facts, blocks.Bullets, blocks.Heading, blocks.Banner, blocks.Section)
