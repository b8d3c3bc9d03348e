"""The quick records and patterns, against those of the standard library."""

import copy
import pickle
import re
from dataclasses import FrozenInstanceError, dataclass, field, replace
from functools import cached_property

import pytest

from workbench.base.patterns import regex
from workbench.base.records import frozen


@frozen()
class Tube:
    D: float
    fins: int = 0
    note: str = field(default="", compare=False, repr=False)

    @cached_property
    def radius(self):
        return self.D / 2


@pytest.mark.parametrize("decorator", [frozen, lambda **options: dataclass(frozen=True, **options)])
def test_a_record_behaves_as_a_frozen_dataclass(decorator):
    @decorator()
    class Pipe:
        D: float
        note: str = field(default="", compare=False, repr=False)

    @decorator(eq=False)
    class Run:
        number: int

    pipe = Pipe(0.02)
    assert repr(pipe).endswith("Pipe(D=0.02)")
    assert {pipe, Pipe(0.02, "copper")} == {pipe} and pipe != Pipe(0.03) and pipe != (0.02,)
    assert replace(pipe, D=0.03).D == 0.03
    assert len({Run(1), Run(1)}) == 2
    for change in (lambda: setattr(pipe, "note", "a"), lambda: setattr(pipe, "L", 1), lambda: delattr(pipe, "D")):
        with pytest.raises(FrozenInstanceError):
            change()


def test_a_record_can_be_sent_to_a_worker_and_can_remember():
    tube = Tube(0.02, note="copper")
    assert tube.radius == 0.01
    for twin in (pickle.loads(pickle.dumps(tube)), copy.deepcopy(tube)):
        assert (twin, twin.note) == (tube, "copper")


def test_a_pattern_is_compiled_only_when_it_is_used():
    faulty = regex("(")
    assert copy.deepcopy(regex("k?w", re.IGNORECASE)).findall("kW or W") == ["kW", "W"]
    with pytest.raises(re.error):
        faulty.match("")
