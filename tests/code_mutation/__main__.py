"""Mutates the solvers and the checks, and fails if the tests kill fewer than 90% of the mutants."""

import argparse
import math
import os
import sys
import tempfile

from tests.code_mutation.mutants import mutants_of
from tests.code_mutation.report import report
from tests.code_mutation.runner import Journal, Runner
from tests.code_mutation.scope import GROUPS, ROOT, UNREACHED


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.code_mutation", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", metavar="TEXT", help="only the files whose path contains this")
    add("--workers", type=int, default=os.cpu_count(), help="mutants at a time")
    add("--budget", type=float, default=math.inf, help="most seconds of tests for one mutant")
    add("--resume", action="store_true", help="keep earlier kills in unchanged functions")
    add("--tests", nargs="+", metavar="PATH", help="these tests instead of the usual ones")
    add("--report", action="store_true", help="run nothing; print the last results")
    options = parser.parse_args()
    if options.workers < 1:
        parser.error("--workers must be at least 1")

    folder = ROOT / "mutants"
    folder.mkdir(exist_ok=True)
    if not (options.resume or options.report):
        (folder / "journal.jsonl").unlink(missing_ok=True)
    journal, packages = Journal(folder / "journal.jsonl"), {}
    for group in GROUPS.values():
        files = [p for p in group.files if any(text in p for text in options.files or [""])]
        mutants = [mutant for path in files for mutant in mutants_of(path, folder)]
        for package in group.packages:
            paths = group.files_of(package)
            if chosen := [mutant for mutant in mutants if mutant.path in paths]:
                packages[package] = chosen
        if mutants and not options.report:
            runner = Runner(
                group.files, mutants, journal, workers=options.workers, budget=options.budget
            )
            if status := _run(runner, options.tests or group.tests):
                return status
            journal = Journal(journal.path)
    if not packages:
        parser.error(f"no file that is mutated matches {' or '.join(options.files)}")
    return 0 if report(packages, journal) else 1


def _run(runner, tests):
    """In a process of its own, whose home and working folder a mutant may spoil."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sys.stdout.flush()
        if child := os.fork():
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        status = 2
        try:
            import pytest

            os.chdir(scratch)
            os.environ.update(HOME=scratch, XDG_CACHE_HOME=scratch)
            # Threads do not survive a fork, and SymPy's cache is worth keeping warm.
            os.environ.update(OPENBLAS_NUM_THREADS="1", SYMPY_CACHE_SIZE="100000")
            arguments = [
                *(str(ROOT / test) for test in tests),
                *("-qq", "--capture=sys", f"--rootdir={ROOT}", f"--basetemp={scratch}/tests"),
                *("-k", f"not ({' or '.join(UNREACHED)})"),
                *("-o", "tmp_path_retention_policy=failed", "--disable-warnings"),
                *(f"-pno:{name}" for name in ("cacheprovider", "logging", "benchmark", "xdist")),
            ]
            status = int(pytest.main(arguments, plugins=[runner]))
        finally:
            sys.stdout.flush()
            os._exit(status)


if __name__ == "__main__":
    sys.exit(main())
