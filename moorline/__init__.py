"""Moorline: verification of floating lidars.

The names in `__all__` are the public Python interface. Each is imported on first use, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moorline.interface import (
        InputError,
        assess_kpis,
        assess_uncertainty,
        cleaned_series,
        hand_down,
        parse_settings,
        read,
        verify,
    )

__all__ = [
    "InputError",
    "assess_kpis",
    "assess_uncertainty",
    "cleaned_series",
    "hand_down",
    "parse_settings",
    "read",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'moorline' has no attribute '{name}'")
    return getattr(import_module("moorline.interface"), name)
