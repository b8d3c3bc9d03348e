"""Critical values."""

from statistics import NormalDist


def student(dof: float, level: float) -> float:
    """The half-width, in standard errors, that holds `level` of Student's distribution."""
    from scipy.special import stdtrit

    return float(stdtrit(dof, (1 + level) / 2))


def fisher(top: float, bottom: float, level: float) -> float:
    """The ratio of two variances that chance exceeds with probability 1 - `level`."""
    from scipy.special import fdtri

    return float(fdtri(top, bottom, level))


def widened_tail(units: int, dof: float, level: float) -> float:
    """The share beyond each end of a bootstrap's interval: less where the units are few (Hesterberg, 2015)."""
    return NormalDist().cdf(-student(dof, level) * (units / dof) ** 0.5)
