"""`epiaudit audit`: run the theses' claims."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any


def register(commands: Any) -> None:
    parser = commands.add_parser("audit", help="run the theses' claims and report the verdicts")
    parser.add_argument("prefixes", nargs="*", metavar="ID_PREFIX", help="default: every claim")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results")
    parser.add_argument("--thorough", action="store_true", help="run the full search")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes; default: up to 4")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from models.core.errors import InputError
    from models.core.files import require_writable, write_atomically
    from reproductions.audit import index, records, runner, terminal

    if options.jobs is not None and not 1 <= options.jobs <= 64:
        raise InputError(f"--jobs must be from 1 to 64, not {options.jobs}")
    if options.json:
        require_writable(options.json)
    claims = index.starting_with(options.prefixes)
    with terminal.progress(len(claims)) as advance:
        entries = runner.run_claims(
            claims,
            jobs=options.jobs or runner.default_jobs(len(claims)),
            options=["--thorough"] * options.thorough,
            on_result=advance,
        )
    if options.json:
        write_atomically(options.json, records.audit_json(entries, thorough=options.thorough))
    console = terminal.plain_console()
    terminal.print_summary(console, entries)
    terminal.print_findings(console, entries)
    if failed := sum(bool(entry["problems"]) for entry in entries):
        console.print(f"\n{failed} of {len(entries)} claims FAILED; they are listed first above.")
        return 1
    console.print("\nEvery verdict is the recorded one. 'epiaudit show ID' gives the evidence.")
    return 0
