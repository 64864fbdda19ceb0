"""The model that a command is given: a built-in name, a model file or an SBML file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from models import builtin, builtin_names
from models.core import InputError, System
from models.core.modelfile import ModelFile, limits, read_model_file
from models.core.modelfile.document import file_bytes
from models.core.modelfile.fields import one_of
from models.core.modelfile.names import Names
from reproductions.audit.worker import Worker


@dataclass(frozen=True, eq=False)
class Subject:
    model: System
    file: ModelFile | None
    # The arguments of `_loaded`.
    request: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        # A system holds compiled code, so another process loads it afresh.
        return _loaded, self.request


def load_subject(
    name: str, values: Mapping[str, float] | None = None, infected: Sequence[str] | None = None
) -> Subject:
    """`infected` replaces the model's own list of infected classes."""
    values, content = dict(values or {}), None
    for key, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{key} must be a finite number, not {value}")
    if not _is_sbml(name) and _is_file(name):
        content = file_bytes(Path(name))
        with Worker(name, limits.MAX_READING_SECONDS) as worker:
            trial = worker.attempt(_trial_reading, content)
        if trial.refused:
            raise InputError(trial.stopped)
        if trial.stopped:
            raise InputError(
                f"{name}: the formulas are too involved to read ({trial.stopped}); simplify them"
            )
    return _loaded(name, content, values, infected)


def _trial_reading(name: str, content: bytes) -> Iterator[None]:
    read_model_file(name, content)
    yield None


def _loaded(
    name: str, content: bytes | None, values: Mapping[str, float], infected: Sequence[str] | None
) -> Subject:
    path, file = Path(name), None
    if _is_sbml(name):
        from models.core.sbml import read_sbml

        model = read_sbml(path).with_values(values)
    elif content is not None:
        file = read_model_file(path, content)
        model = file.with_values(values)
    else:
        model = builtin(name).with_values(values)
    if infected is not None:
        states = {str(state): state for state in model.states}
        chosen = (states[one_of("state", typed, Names(states))] for typed in infected)
        model = replace(model, infected=tuple(dict.fromkeys(chosen)))
    return Subject(model, file, (name, content, values, infected))


def _is_sbml(name: str) -> bool:
    return name.lower().endswith((".xml", ".sbml"))


def _is_file(name: str) -> bool:
    if name.replace("_", "-") in builtin_names():
        return False
    return len(name) > 200 or bool(set(name) & set("./\\")) or Path(name).exists()
