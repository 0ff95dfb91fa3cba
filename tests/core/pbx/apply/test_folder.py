import stat

import pytest

from core import startup
from core.pbx.apply.tables import Generation
from core.setting import BadSetting
from tests.support.applying import ALICE, applied, change, settle

pytestmark = pytest.mark.one_store
THEIRS = '<document type="freeswitch/xml"/>'


def test_switch_can_start_before_any_apply(attached, switch):
    switch.boot()
    assert sorted(switch.profiles) == ["external", "internal"]
    assert switch.live(".//param[@name='password']").get("value") == switch.password
    assert stat.S_IMODE((switch.folder / "freeswitch.xml").stat().st_mode) == 0o640


def test_later_start_follows_settings_but_applies_no_pending_change(attached, switch):
    change(attached, users=(ALICE,))
    startup.prepare(attached.service)
    assert len(attached.rows(Generation)) == 1
    attached.configure(SIPWRAPPER_ESL_URL=switch.url.replace(switch.password, "rotated"))
    startup.prepare(attached.service)
    text = (switch.folder / "freeswitch.xml").read_text()
    assert "rotated" in text and "alice" not in text


def test_foreign_configuration_stops_the_start(start, tmp_path):
    (tmp_path / "freeswitch.xml").write_text(THEIRS)
    with pytest.raises(BadSetting, match=r"SIPWRAPPER_FREESWITCH_DIR: .* was not written by"):
        start("pbx", SIPWRAPPER_FREESWITCH_DIR=tmp_path)
    assert (tmp_path / "freeswitch.xml").read_text() == THEIRS


def test_foreign_configuration_stops_an_apply(live, switch):
    file = switch.folder / "freeswitch.xml"
    file.unlink()
    file.write_text(THEIRS)
    assert applied(live, 409)["code"] == "foreign_configuration"
    assert file.read_text() == THEIRS and switch.commands == []


def test_folder_that_cannot_be_made_is_named(start, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BadSetting, match=r"SIPWRAPPER_FREESWITCH_DIR: cannot use .*file"):
        start("pbx", SIPWRAPPER_FREESWITCH_DIR=tmp_path / "file" / "conf")


@pytest.mark.parametrize(
    ("name", "value"),
    [("ESL_URL", "esl://127.0.0.1"), ("SIP_BIND", "0.0.0.0"), ("RTP_PORTS", "9000-8000")],
)
def test_bad_setting_is_named(start, name, value):
    with pytest.raises(BadSetting, match=f"SIPWRAPPER_{name}: "):
        start("pbx", **{f"SIPWRAPPER_{name}": value})


def test_old_generations_are_pruned_but_never_the_one_that_runs(live, switch):
    live.configure(SIPWRAPPER_GENERATIONS_KEPT=2)
    switch.running = False
    for code in ("41", "43", "44", "45"):
        settle(live, {"default_country_code": code})
    kept = [(each.id, each.state) for each in live.rows(Generation)]
    assert kept == [(2, "active"), (5, "superseded"), (6, "written")]
    assert sorted(f.name for f in (switch.folder / "generations").iterdir()) == ["5.xml", "6.xml"]
