"""Simulated tables of known truth, and short cuts for reading results."""

import numpy as np


def codes(result):
    return {finding.code for finding in result.findings}


def finding(result, code):
    (found,) = [each for each in result.findings if each.code == code]
    return found


def text_of(result, code):
    found = finding(result, code)
    return " ".join([found.message, *found.details])


def values(fit):
    return [constant.value for constant in fit.constants.values()]


def stderrs(fit):
    return [constant.stderr for constant in fit.constants.values()]


def power_law(seed=0, rows=60, sources=0, offset=0.0, noise=0.05):
    """Nu = 0.023 Re^0.8 Pr^0.4, with a log-normal offset for each source and noise for each row."""
    rng = np.random.default_rng(seed)
    table = {"Re": 10 ** rng.uniform(4, 5.5, rows), "Pr": 10 ** rng.uniform(0, 1.2, rows)}
    error = rng.normal(0, noise, rows)
    if sources:
        rig = np.concatenate([np.arange(sources), rng.integers(sources, size=rows - sources)])
        table["source"] = [f"rig {each}" for each in rig]
        error += rng.normal(0, offset, sources)[rig]
    return table | {"Nu": 0.023 * table["Re"] ** 0.8 * table["Pr"] ** 0.4 * np.exp(error)}


POWER_LAW = "Nu = C * Re^n * Pr^m"


def log_design(table):
    return np.log(table["Nu"]), np.column_stack([np.ones(len(table["Nu"])), np.log(table["Re"]), np.log(table["Pr"])])


def in_logs(fit):
    """The constants and standard errors of POWER_LAW, with C in logarithms."""
    (C, n, m), (dC, dn, dm) = values(fit), stderrs(fit)
    return [np.log(C), n, m], [dC / C, dn, dm]
