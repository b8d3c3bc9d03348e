import pytest

import workbench as wb
from benchmarks.planted import LAWS


@pytest.fixture(scope="session")
def search():
    """One search, without the repeats that judge it."""

    def search(table, target="y", names=None, **options):
        return wb.discover(table, target, names, **({"resamples": 0, "no_nested": True} | options))

    return search


@pytest.fixture(scope="session")
def laws():
    return {law.name: law for law in LAWS}


@pytest.fixture
def tube(laws):
    """y = 0.023 Re^0.8 Pr^0.4 with 3 % noise, and one decoy."""
    return laws["dittus-boelter"].table(120, 1, candidates=3)
