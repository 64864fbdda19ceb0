"""epiaudit installed outside the checkout, without extras. Each case builds an environment."""

import json
import os
import subprocess
import sys
import venv

import pytest

from reproductions.audit.index import ROOT, claim_index

CHECKOUT = ROOT.parent


def wheel(folder):
    build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, CHECKOUT]
    subprocess.run(build, check=True)
    return str(next(folder.glob("*.whl")))


def git_url(_):
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize(("source", "prefix"), [(wheel, ""), (git_url, "meghatria.thm-3.2")])
def test_the_audit_runs_anywhere_and_leaves_nothing(source, prefix, tmp_path):
    installed, folder, home = tmp_path / "venv", tmp_path / "work", tmp_path / "home"
    venv.create(installed, with_pip=True)
    constraints = CHECKOUT / "constraints.txt"
    install = [installed / "bin/pip", "install", "-q", "-c", constraints, source(tmp_path)]
    subprocess.run(install, check=True)
    folder.mkdir()
    home.mkdir()
    for name in ("models.py", "conftest.py"):
        (folder / name).write_text("raise SystemExit(9)")
    (folder / "pytest.ini").write_text("[pytest]\naddopts = --no-such-flag\n")
    before = {*folder.iterdir(), *installed.rglob("*")}

    outputs = ["--json", "audit.json", "--html", "report"]
    subprocess.run(
        [installed / "bin/epiaudit", "audit", *filter(None, [prefix]), *outputs],
        cwd=folder,
        env={"PATH": os.defpath, "HOME": str(home), "TMPDIR": str(home)},
        check=True,
    )

    claims = json.loads((folder / "audit.json").read_text(encoding="utf-8"))["claims"]
    assert [entry["id"] for entry in claims] == [
        id for id in claim_index() if id.startswith(prefix)
    ]
    assert (folder / "report/index.html").is_file()
    added = {*folder.iterdir(), *installed.rglob("*"), *home.iterdir()} - before
    assert added == {folder / "audit.json", folder / "report"}
