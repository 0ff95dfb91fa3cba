import pytest

from core.pbx.apply import delivery, driving, reports
from tests.support.applying import ALICE, NORTH, SOUTH, settle
from tests.support.stand_in_switch import StandInSwitch


@pytest.fixture
def switch(tmp_path, monkeypatch):
    # The stand-in does everything at once, so there is nothing to wait for.
    monkeypatch.setattr(driving, "PROFILE_SECONDS", 0)
    monkeypatch.setattr(driving, "REGISTRATION_SECONDS", 0)
    # Nor may a busy machine make it look unreachable.
    monkeypatch.setattr(reports, "_SWITCH_SECONDS", 60)
    monkeypatch.setattr(delivery, "_COMMAND_SECONDS", 60)
    with StandInSwitch(tmp_path / "conf") as stand_in:
        yield stand_in


@pytest.fixture
def attached(start, switch):
    """A pbx whose switch has not been started."""
    return start("pbx", SIPWRAPPER_ESL_URL=switch.url, SIPWRAPPER_FREESWITCH_DIR=switch.folder)


@pytest.fixture
def live(attached, switch):
    """A pbx whose switch runs one user and two gateways."""
    switch.boot()
    assert settle(attached, users=(ALICE,), gateways=(NORTH, SOUTH)).state == "succeeded"
    switch.commands.clear()
    return attached
