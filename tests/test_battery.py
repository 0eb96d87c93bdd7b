"""The quick mode of the battery of properties. `make battery` is the long one."""

import pytest
from battery import NAMES, family, long_mode
from battery.properties import disagreements

PARTS = 4  # so that parallel workers can share a family


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("name", NAMES)
def test_the_properties_hold(name, part):
    subject = family(name)
    faults = {seed: disagreements(subject, seed) for seed in subject.quick[part::PARTS]}
    assert not {seed: found for seed, found in faults.items() if found}


def test_the_long_mode_shares_its_work_and_resumes_on_the_same_code(tmp_path, monkeypatch, capsys):
    arguments = ["continuous", "--instances", "2", "--log", str(tmp_path / "log")]
    assert long_mode.main([*arguments, "--jobs", "2"]) == 0
    monkeypatch.setattr(long_mode, "disagreements", lambda *_: ["It is wrong."])
    assert long_mode.main(arguments) == 0
    monkeypatch.setattr(long_mode, "fingerprint", lambda: "other code")
    assert long_mode.main(arguments) == 1
    assert "2 instances, 2 with a disagreement" in capsys.readouterr().out
