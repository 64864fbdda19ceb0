"""The pytest plugin: the `audit` fixture, and failure when a verdict is not the recorded one."""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from reproductions.audit.claims import Claim
from reproductions.audit.effort import DEFAULT, THOROUGH, using
from reproductions.audit.records import Record, record, unfinished_record

if TYPE_CHECKING:
    from reproductions.audit.judge import Audit

_PROPERTY = "epiaudit"
# The file to which the session appends each finished claim, as a line of JSON.
RECORDS = pytest.StashKey[Path]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("epiaudit")
    group.addoption("--thorough", action="store_true", help="run the full counterexample search")
    group.addoption("--records", metavar="FILE", help="append each claim's result as a JSON line")
    group.addoption("--presentation", action="store_true", help="add what the HTML report shows")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "claim: a printed result whose verdict is computed")
    config.addinivalue_line("markers", "after_claims: reads the records of the session's claims")
    if hasattr(config, "workerinput"):
        config.stash[RECORDS] = Path(config.workerinput[_PROPERTY])
    elif config.getoption("records"):
        _records_file(config)


def _records_file(config: pytest.Config) -> Path:
    """Starts writing records, to the file asked for or to a temporary one."""
    if RECORDS not in config.stash:
        path = config.getoption("records")
        if not path:
            scratch = tempfile.TemporaryDirectory(prefix="epiaudit-")
            config.add_cleanup(scratch.cleanup)
            path = Path(scratch.name, "records.jsonl")
        config.stash[RECORDS] = Path(path).absolute()
        config.pluginmanager.register(_RecordWriter(config.stash[RECORDS]))
    return config.stash[RECORDS]


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput[_PROPERTY] = str(_records_file(node.config))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Claims run first and their readers last, so that no claim has to run twice."""
    if readers := {item for item in items if item.get_closest_marker("after_claims")}:
        _records_file(config)
        items.sort(key=lambda item: (item in readers, _claim_of(item) is None))


@pytest.fixture
def audit() -> Audit:
    """Collects the checks of the claim under test."""
    from reproductions.audit.judge import Audit

    return Audit()


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> Generator[None, object, object]:
    with using(THOROUGH if pyfuncitem.config.getoption("thorough") else DEFAULT):
        result = yield
    if declared := _claim_of(pyfuncitem):
        collected: Any = pyfuncitem.funcargs.get("audit")
        if collected is None:
            pytest.fail("the claim ran no check: it must take the audit fixture", pytrace=False)
        entry = record(declared, _work_of(pyfuncitem), collected)
        if pyfuncitem.config.getoption("presentation"):
            from reproductions.audit.report import presentation

            entry["presentation"] = presentation(collected)
        pyfuncitem.user_properties.append((_PROPERTY, json.dumps(entry)))
        if entry["problems"]:
            pytest.fail(_failure_message(entry), pytrace=False)
    return result


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    declared = _claim_of(item)
    if declared is None or call.when == "teardown":
        return report
    problem = call.excinfo.exconly() if call.excinfo else ""
    if report.skipped or hasattr(report, "wasxfail"):
        problem = "a claim cannot be skipped or expected to fail: record its verdict instead"
        report.outcome, report.longrepr = "failed", problem
        vars(report).pop("wasxfail", None)
        report.user_properties.clear()
    if report.failed and _PROPERTY not in dict(report.user_properties):
        entry = unfinished_record(declared, _work_of(item), problem)
        report.user_properties.append((_PROPERTY, json.dumps(entry)))
    return report


class _RecordWriter:
    def __init__(self, path: Path) -> None:
        self.path = path

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        line = dict(report.user_properties).get(_PROPERTY)
        if line and report.when != "teardown":
            with self.path.open("a", encoding="utf-8") as file:
                file.write(f"{line}\n")


def _claim_of(item: pytest.Item) -> Claim | None:
    marker = item.get_closest_marker("claim")
    return marker.args[0] if marker else None


def _work_of(item: Any) -> str:
    return str(getattr(sys.modules.get(item.module.__package__), "THESIS", ""))


def _failure_message(entry: Record) -> str:
    values = entry["counterexample"] or {}
    lines = [
        f"{entry['id']} ({entry['at']}): {entry['statement']}",
        *entry["problems"],
        f"printed:    {entry['printed']}",
        f"computed:   {entry['computed']}",
    ]
    if values:
        lines.append("parameters: " + ", ".join(f"{name} = {x}" for name, x in values.items()))
    return "\n".join(lines)
