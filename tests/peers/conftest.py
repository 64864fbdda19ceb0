from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption("--biomodels", metavar="FOLDER", help="also compare every SBML file in FOLDER")


def pytest_collection_modifyitems(config, items):
    if config.getoption("biomodels", None) is None:
        items[:] = [item for item in items if "published" not in item.fixturenames]


def pytest_generate_tests(metafunc):
    folder = metafunc.config.getoption("biomodels", None)
    if "published" in metafunc.fixturenames and folder is not None:
        files = sorted(path for path in Path(folder).glob("*") if path.suffix in (".xml", ".sbml"))
        if not files:
            pytest.exit(f"--biomodels: {folder} holds no .xml or .sbml file", returncode=4)
        metafunc.parametrize("published", files, ids=lambda path: path.stem)
