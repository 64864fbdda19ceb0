"""A pytest plugin that runs the tests once, and then each mutant in a fork of the warm process."""

import gc
import inspect
import json
import os
import resource
import signal
import sys
import time

import coverage
import pytest
from _pytest.runner import runtestprotocol

from tests.code_mutation.mutants import digest
from tests.code_mutation.patching import cache_clearer, install, module_at
from tests.code_mutation.relevance import Relevance
from tests.code_mutation.scope import ROOT

# A test is stopped after this multiple of its usual CPU time, plus the grace.
_PATIENCE, _GRACE_SECONDS = 5, 1.5
_DEADLOCK_SECONDS = 600
_MEMORY = 12 * 2**30
# Exit codes of a fork: a test failed; or this runner did, which must not count as a kill.
_FAILED, _FAULT = 1, 3


class Journal:
    """Results by key, appended as they come so that a run can be resumed."""

    def __init__(self, path):
        self.path = path
        lines = path.read_text().splitlines() if path.exists() else []
        self.entries = dict(map(json.loads, lines))

    def write(self, key, entry):
        self.entries[key] = entry
        with self.path.open("a") as file:
            file.write(json.dumps([key, entry]) + "\n")

    def status(self, mutant):
        return self.entries.get(mutant.key, {}).get("status", "not run")


class Runner:
    def __init__(self, files, mutants, journal, *, workers, budget):
        self.mutants, self.journal, self.workers, self.budget = mutants, journal, workers, budget
        self.sources = {path: (ROOT / path).read_text(encoding="utf-8") for path in files}
        self.testing = False
        self.seconds = {}
        self._running = {}

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        # Leaving here saves the traceback, which takes longer than most tests.
        if self.testing and call.excinfo:
            os._exit(_FAILED)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            pytest.exit("the tests could not be collected", 2)
        self.items = {item.nodeid: item for item in session.items}
        self.versions = {
            test: digest(test, inspect.getsource(item.function))
            for test, item in self.items.items()
        }
        reached = self._trace()
        gc.freeze()
        self._control()
        self.relevance = Relevance(self.sources, reached, self.seconds)
        for mutant in self.mutants:
            if killer := self.journal.entries.get(mutant.key, {}).get("killer"):
                self.relevance.learn(mutant, killer)
        for mutant in self.mutants:
            if self.journal.status(mutant) not in ("killed", "timeout"):
                self._try(mutant)
        self._wait(0)
        gc.unfreeze()
        return True

    def _trace(self):
        files = {path: module_at(path).__file__ for path in self.sources}
        tracer = coverage.Coverage(data_file=None, config_file=False, include=list(files.values()))
        clear = cache_clearer()
        tracer.start()
        for test, item in self.items.items():
            clear()
            tracer.switch_context(test)
            failures = [report for report in runtestprotocol(item, log=False) if report.failed]
            if failures:
                pytest.exit(f"{test} fails without a mutant:\n{failures[0].longreprtext}", 2)
        tracer.stop()
        cache_clearer()()
        data = tracer.get_data()
        return {
            path: {
                n: ran
                for n, tests in data.contexts_by_lineno(file).items()
                if (ran := {*tests} - {""})
            }
            for path, file in files.items()
        }

    def _control(self):
        """Each test must pass alone in a fork, or it would kill every mutant that it reaches."""
        for test, version in self.versions.items():

            def finished(status, _, seconds, test=test, version=version):
                if status:
                    pytest.exit(f"{test} fails in a fork without a mutant", 2)
                self.journal.write(version, {"seconds": seconds})

            if version not in self.journal.entries:
                self._start(None, [test], finished)
        self._wait(0)
        self.seconds = {t: self.journal.entries[v]["seconds"] for t, v in self.versions.items()}

    def _try(self, mutant):
        passed = self.journal.entries.get(mutant.key, {}).get("passed", [])
        done, tests, planned = set(passed), [], 0.0
        for test in self.relevance.ordered(mutant):
            if self.versions[test] in done:
                continue
            if not tests or planned + self.seconds[test] <= self.budget:
                tests.append(test)
                planned += self.seconds[test]

        def finished(status, started, _):
            if os.waitstatus_to_exitcode(status) == _FAULT:
                pytest.exit(f"could not install {mutant}", 2)
            if not status:
                tried = passed + [self.versions[test] for test in tests]
                self.journal.write(mutant.key, {"status": "survived", "passed": tried})
                return
            killer = tests[started - 1] if started else None
            stopped = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGPROF
            self.journal.write(
                mutant.key, {"status": "timeout" if stopped else "killed", "killer": killer}
            )
            self.relevance.learn(mutant, killer)

        # Even with no test, a constant's mutant can fail as it is assigned.
        if tests or mutant.key not in self.journal.entries:
            self._start(mutant, tests, finished)

    def _start(self, mutant, tests, finished):
        self._wait(self.workers - 1)
        reader, writer = os.pipe()
        sys.stdout.flush()
        if child := os.fork():
            os.close(writer)
            self._running[child] = reader, finished
            return
        try:
            self._in_fork(mutant, tests, writer)
            os._exit(0)
        finally:
            os._exit(_FAILED if self.testing else _FAULT)

    def _in_fork(self, mutant, tests, writer):
        silence = os.open(os.devnull, os.O_WRONLY)
        os.dup2(silence, 1)
        os.dup2(silence, 2)
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.alarm(_DEADLOCK_SECONDS)
        if mutant and not install(mutant, self.sources[mutant.path]):
            os._exit(_FAILED)
        self.testing = True
        for test in tests:
            os.write(writer, b".")
            if mutant:
                limit = _PATIENCE * self.seconds[test] + _GRACE_SECONDS
                signal.setitimer(signal.ITIMER_PROF, limit)
            begun = time.process_time()
            runtestprotocol(self.items[test], log=False)
        if not mutant:
            os.write(writer, f" {time.process_time() - begun:.4f}".encode())

    def _wait(self, allowed):
        while len(self._running) > allowed:
            child, status = os.wait()
            if child in self._running:
                reader, finished = self._running.pop(child)
                started, _, seconds = os.read(reader, 2**16).decode().partition(" ")
                os.close(reader)
                finished(status, len(started), float(seconds or 0))
