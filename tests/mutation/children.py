"""Forked processes, each of which reports a list of JSON values."""

import json
import os
import signal
import tempfile
import traceback

# The wait for a child that uses no CPU, as a multiple of its CPU limit.
_PATIENCE = 30


def limit_cpu(seconds):
    """End this process, even within compiled code, after `seconds` more of CPU time."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.setitimer(signal.ITIMER_REAL, _PATIENCE * seconds)


class Children:
    def __init__(self, jobs):
        self._jobs, self._running = jobs, {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for pid, (file, _) in self._running.items():
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
            file.close()

    @property
    def free(self):
        return len(self._running) < self._jobs

    @property
    def busy(self):
        return bool(self._running)

    def start(self, tag, reports):
        """Exhaust the generator `reports` in a child."""
        file = tempfile.TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115
        if pid := os.fork():
            self._running[pid] = file, tag
            return
        status = 1
        try:
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            for report in reports:
                print(json.dumps(report), file=file, flush=True)
            status = 0
        except BaseException:
            print(json.dumps(traceback.format_exc().splitlines()[-1]), file=file, flush=True)
        finally:
            os._exit(status)

    def wait(self):
        """The next child's tag and reports, and its ending: None, "timeout" or what went wrong."""
        pid, status = os.wait()
        file, tag = self._running.pop(pid)
        with file:
            file.seek(0)
            reports = [json.loads(line) for line in file if line.endswith("\n")]
        code = os.waitstatus_to_exitcode(status)
        if code == 1 and reports and isinstance(reports[-1], str):
            return tag, reports[:-1], reports[-1]
        endings = {0: None, -signal.SIGPROF: "timeout"}
        return tag, reports, endings.get(code, f"the process ended with status {code}")

    def each(self, tasks):
        """The result of `wait` for each (tag, reports) in `tasks`."""
        for task in tasks:
            if not self.free:
                yield self.wait()
            self.start(*task)
        while self.busy:
            yield self.wait()
