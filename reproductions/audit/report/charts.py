"""What a figure shows, apart from how it is drawn."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from models.core import System, Trajectory

__all__ = ["Curve", "Figure", "Panel", "settings", "sweep_panels", "time_label", "time_panels"]

# Curves share a panel unless one would be this many times flatter than another.
_DWARFED = 25
_CURVES_IN_A_PANEL = 6


@dataclass(frozen=True, eq=False)
class Curve:
    """Labels are plain text, in which names such as phi1 are typeset."""

    label: str
    x: ArrayLike
    y: ArrayLike
    # By default each curve of a panel has its own dashes.
    style: Literal["", "solid", "dashed", "points", "guide"] = ""


@dataclass(frozen=True)
class Panel:
    curves: Sequence[Curve]
    x_label: str
    y_label: str
    title: str = ""
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Figure:
    # Its name in the thesis, such as "Figure 4.3".
    name: str
    caption: str
    panels: Sequence[Panel]
    parameters: Mapping[Any, Any] = field(default_factory=dict)
    # What the text does not give, and what was used for it.
    assumed: Sequence[str] = ()
    # The claims that it bears on: an id covers its parts too.
    claims: Sequence[str] = ()

    def to_csv(self) -> str:
        """One row for each point, at full precision."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["panel", "curve", "x_label", "y_label", "x", "y"])
        for number, panel in enumerate(self.panels, 1):
            for curve in panel.curves:
                labels = list(map(_inert, (curve.label, panel.x_label, panel.y_label)))
                points = np.column_stack([curve.x, curve.y]).tolist()
                writer.writerows([number, *labels, *point] for point in points)
        return text.getvalue()


def _inert(label: str) -> str:
    """Spreadsheets would run a label that starts like a formula."""
    return f"'{label}" if label.lstrip().startswith(tuple("=+-@")) else label


def settings(model: System, *, without: Iterable[Any] = (), start: bool = True) -> dict[str, float]:
    """The model's parameter values and, if wanted, its initial values."""
    varied = set(map(str, without))
    values = {str(name): x for name, x in model.parameters.items() if str(name) not in varied}
    return values | {f"{state}(0)": x for state, x in model.initial.items() if start}


def time_label(model: System) -> str:
    return f"time ({model.time_unit or 'unit not stated'})"


def time_panels(curves: Trajectory | Sequence[Curve], x_label: str, y_label: str) -> list[Panel]:
    """As few panels as leave every curve readable."""
    if isinstance(curves, Trajectory):
        curves = [Curve(name, curves.times, curves[name]) for name in curves.names]
    groups: list[list[Curve]] = []
    for curve in sorted(curves, key=_size, reverse=True):
        readable = groups and not 0 < _size(curve) * _DWARFED < _size(groups[-1][0])
        if not readable or len(groups[-1]) == _CURVES_IN_A_PANEL:
            groups.append([])
        groups[-1].append(curve)
    return [Panel([c for c in curves if c in group], x_label, y_label) for group in groups]


def _size(curve: Curve) -> float:
    return float(np.nan_to_num(np.abs(np.asarray(curve.y, dtype=float))).max())


def sweep_panels(runs: Mapping[str, Trajectory], x_label: str, unit: str) -> list[Panel]:
    """A panel for each state, with a curve for each labelled run."""
    return [
        Panel(
            [Curve(label, run.times, run[name]) for label, run in runs.items()],
            x_label,
            f"{name} ({unit})",
        )
        for name in next(iter(runs.values())).names
    ]
