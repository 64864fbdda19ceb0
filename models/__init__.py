"""Reference models. Each module holds one, as `MODEL`, under the module's name with hyphens."""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from models.core import System

__all__ = ["builtin", "builtin_names"]


def builtin_names() -> list[str]:
    """The names of the reference models."""
    modules = pkgutil.iter_modules(__path__)
    return sorted(m.name.replace("_", "-") for m in modules if not m.ispkg and m.name[0] != "_")


def builtin(name: str) -> System:
    """The reference model called `name`."""
    from models.core.errors import unknown_name

    if name.replace("_", "-") not in builtin_names():
        raise unknown_name("model", name, builtin_names())
    model: System = importlib.import_module(f"models.{name.replace('-', '_')}").MODEL
    return model
