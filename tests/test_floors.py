import ast

import pytest

from tests.support.cli import ROOT

FLOORS = {
    "warehouse": 1,
    "ingest": 2,
    "nlp": 2,
    "forecasting": 2,
    "reports": 3,
    "scheduler": 4,
    "goldcast": 5,
}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("package", FLOORS)
def test_a_package_imports_only_lower_floors(package):
    paths = [*ROOT.glob(f"{package}/**/*.py"), *ROOT.glob(f"{package}.py")]
    assert paths
    for path in paths:
        others = (set(imported_packages(path)) & FLOORS.keys()) - {package}
        assert all(FLOORS[other] < FLOORS[package] for other in others), path
