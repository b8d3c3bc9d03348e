"""That a quick first run changes no value, for every fluid: python -m benchmarks.first_run

It needs a Unix. Run it before `workbench/fluids/loading.py` is allowed another version of CoolProp.
"""

import hashlib
import importlib
import multiprocessing

import numpy as np

from workbench.fluids import agreement, from_coolprop, from_thermo, mixtures, resolve

BLENDS = ("R454B", "R448A", "R513A", "R407F", "CO2/propane (30/70)")


def fingerprint(spelling: str) -> str:
    """Of the bits of the fluid's constants, and of exact states of each kind."""
    fluid = resolve(spelling)
    name = fluid.coolprop or ""
    source, T = mixtures.source(name), np.linspace(fluid.T_min, fluid.T_crit - 1e-3, 25)
    p = np.geomspace(1e-4, 0.999, 25) * fluid.p_crit
    found = [
        mixtures._survey(name) if "&" in name else from_coolprop.constants(name),
        *(each.tobytes() for each in source.saturated(name, T).values()),
        *(each.tobytes() for each in source.bubble_and_dew(name, p).values()),
        *(each.tobytes() for each in source.single_phase(name, 1.2 * T, 3 * p[::-1]).values()),
        *(each.tobytes() for each in source.of_phase(name, ("i", "s"), "", 1.2 * T, p).values()),
    ]
    return hashlib.sha256(repr(found).encode()).hexdigest()


def main() -> None:
    names = [*(each["name"] for each in from_coolprop.catalogue()), *BLENDS]
    # A process for each fluid, in which no other has been loaded.
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        alone = pool.map(fingerprint, names, chunksize=1)
    with multiprocessing.get_context("spawn").Pool(1, importlib.import_module, ("CoolProp",)) as pool:
        usual = pool.map(fingerprint, names)
    differing = [name for name, ours, theirs in zip(names, alone, usual, strict=True) if ours != theirs]
    print(f"{len(names)} fluids, each loaded alone; differing in any bit from a plain import: {differing or 'none'}")

    random, worst = np.random.default_rng(0), 0.0
    for fluid in (resolve(each["name"]) for each in from_coolprop.catalogue() if each["cas"]):
        T = random.uniform(fluid.T_min, fluid.T_crit, 1000)
        ours, theirs = from_coolprop.saturated(fluid.name, T), from_thermo.saturated(fluid.cas or "", T, whole=False)
        for name in agreement.COMPARABLE:
            off = np.abs(ours[name] / theirs[name] - 1)
            for row in np.flatnonzero(off > worst):
                if agreement.known_to_agree(fluid, name, T[[row]]):
                    worst = max(worst, off[row])
    print(f"Where the libraries are recorded to agree, they differ by at most {100 * worst:.2f} %")
    if differing or worst > agreement.DISAGREEMENT:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
