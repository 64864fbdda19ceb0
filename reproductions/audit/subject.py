"""The model that a command is given: a built-in name, a model file or an SBML file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from models import builtin, builtin_names
from models.core import InputError, System
from models.core.modelfile import ModelFile, read_model_file
from models.core.modelfile.fields import one_of
from models.core.modelfile.names import Names

_SBML_SUFFIXES = (".xml", ".sbml")


@dataclass(frozen=True, eq=False)
class Subject:
    model: System
    file: ModelFile | None
    # The arguments of `load_subject`.
    request: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        # A system holds compiled code, so another process loads it afresh.
        return load_subject, self.request


def load_subject(
    name: str, values: Mapping[str, float] | None = None, infected: Sequence[str] | None = None
) -> Subject:
    """`infected` replaces the model's own list of infected classes."""
    path, file, values = Path(name), None, dict(values or {})
    for key, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{key} must be a finite number, not {value}")
    if path.suffix.lower() in _SBML_SUFFIXES:
        from models.core.sbml import read_sbml

        model = read_sbml(path).with_values(values)
    elif _is_file(name):
        file = read_model_file(path)
        model = file.with_values(values)
    else:
        model = builtin(name).with_values(values)
    if infected is not None:
        states = {str(state): state for state in model.states}
        chosen = (states[one_of("state", typed, Names(states))] for typed in infected)
        model = replace(model, infected=tuple(dict.fromkeys(chosen)))
    return Subject(model, file, (name, values, infected))


def _is_file(name: str) -> bool:
    if name.replace("_", "-") in builtin_names():
        return False
    return len(name) > 200 or bool(set(name) & set("./\\")) or Path(name).exists()
