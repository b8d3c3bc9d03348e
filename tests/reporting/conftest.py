import numpy as np
import pytest

import workbench as wb

HOSTILE = (
    "<script>window.hacked=1</script>",
    "=1+2",
    "50% & $x_1",
    r'\input{x} """ #~^',
    "[a](b) *c* `d` |e",
    "Kubín 张",
)


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE


@pytest.fixture(scope="session")
def hostile():
    """Simulated points whose sources are named to break each format."""
    random = np.random.default_rng(1)
    Re, Pr = np.geomspace(1e4, 1e6, 36), random.uniform(1, 9, 36)
    Nu = 0.023 * Re**0.8 * Pr**0.4 * np.exp(random.normal(0, 0.05, 36))
    return wb.fit({"source": list(HOSTILE) * 6, "Re": Re, "Pr": Pr, "Nu": Nu}, "Nu = C * Re^m * Pr^n")


@pytest.fixture(scope="session")
def results(ayad):
    state = {"fluid": "R-134a", "T_sat": "40 degC", "D": "8 mm", "dT": "5 K"}
    return {
        "fit": wb.run("ayad-baki"),
        "compare": wb.compare(ayad, case="tube-outside"),
        "wilson": wb.run("simulated-condenser", samples=200),
        "check": wb.check(ayad, case="tube-outside"),
        "predict": wb.predict("thome", set={**state, "x": "0.05:0.95:19", "G": "100; 300; 600"}),
    }
