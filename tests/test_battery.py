"""The quick mode of the battery of properties. `make battery` is the long one."""

import pytest
from battery import NAMES, family
from battery.properties import disagreements

PARTS = 4  # so that parallel workers can share a family


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("name", NAMES)
def test_the_properties_hold(name, part):
    subject = family(name)
    faults = {seed: disagreements(subject, seed) for seed in subject.quick[part::PARTS]}
    assert not {seed: found for seed, found in faults.items() if found}
