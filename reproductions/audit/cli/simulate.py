"""`epiaudit simulate`: a trajectory as a table, CSV or picture."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reproductions.audit.cli.model_argument import add_model_arguments, load_model

if TYPE_CHECKING:
    from models.core import Trajectory

_ROWS_SHOWN = 11


def register(commands: Any) -> None:
    parser = commands.add_parser("simulate", help="solve a model's equations")
    add_model_arguments(parser)
    parser.add_argument("--until", type=float, required=True, metavar="T", help="the end time")
    parser.add_argument("--steps", type=int, default=1000, metavar="N", help="default: 1000")
    parser.add_argument("--method", metavar="M", help="LSODA (default), Radau, BDF or DOP853")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write all N+1 rows")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="write a .png, .svg or .pdf")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from models.core import simulate
    from models.core.files import require_writable, write_atomically
    from models.core.plot import picture_format, trajectory_picture

    for path in filter(None, (options.csv, options.plot)):
        require_writable(path)
    kind = picture_format(options.plot) if options.plot else ""
    model = load_model(options)
    trajectory = simulate(model, options.until, steps=options.steps, method=options.method)
    if options.csv:
        write_atomically(options.csv, trajectory.to_csv())
    if options.plot:
        write_atomically(options.plot, trajectory_picture(model, trajectory, kind))
    if not options.csv:
        _print_sample(trajectory)
    return 0


def _print_sample(trajectory: Trajectory) -> None:
    last = len(trajectory.times) - 1
    rows = sorted({round(k * last / (_ROWS_SHOWN - 1)) for k in range(_ROWS_SHOWN)})
    print(" ".join(f"{name:>14}" for name in ("t", *trajectory.names)))
    for row in rows:
        print(" ".join(f"{x:14.8g}" for x in (trajectory.times[row], *trajectory.values[row])))
    if len(rows) <= last:
        print(f"{len(rows)} of {last + 1} rows; --csv FILE writes them all.")
