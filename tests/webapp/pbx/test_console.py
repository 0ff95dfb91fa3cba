import pytest

from core.setting import BadSetting

pytestmark = pytest.mark.one_store


@pytest.fixture
def built(tmp_path):
    folder = tmp_path / "dist"
    (folder / "assets").mkdir(parents=True)
    (folder / "index.html").write_text("<title>Console</title>")
    (folder / "logo.svg").write_text("<svg/>")
    (folder / ".env.local").write_text("private")
    (folder / "assets" / "index-1a2b.js").write_text("run()")
    (tmp_path / "outside.txt").write_text("private")
    return folder


def test_the_console_is_served_without_a_key_beside_the_api(start, built):
    visitor = start("pbx", SIPWRAPPER_CONSOLE_DIR=built).anonymous
    page, script = visitor.get("/"), visitor.get("/assets/index-1a2b.js")
    assert (page.text, page.cache_control.max_age) == ("<title>Console</title>", 0)
    assert (script.mimetype, script.cache_control.max_age) == ("text/javascript", 31536000)
    assert visitor.get("/logo.svg").text == "<svg/>"
    assert "paths" in visitor.get("/openapi.json").json
    assert visitor.get("/api/v1/users").status_code == 401
    for path in ("/.env.local", "/assets/../../outside.txt", "/assets/" + "x" * 300, "/gone.js"):
        assert visitor.get(path).status_code == 404


def test_without_a_console_the_root_leads_to_the_admin_pages(pbx):
    assert pbx.anonymous.get("/").headers["Location"] == "/admin"
    assert "SIPWRAPPER_CONSOLE_DIR" in pbx.anonymous.get("/index.html").json["detail"]


def test_a_folder_that_is_no_build_stops_the_start(start, built):
    with pytest.raises(BadSetting, match=r"SIPWRAPPER_CONSOLE_DIR: .* has no index\.html"):
        start("pbx", SIPWRAPPER_CONSOLE_DIR=built / "assets")
    (built / "package.json").write_text("{}")
    with pytest.raises(BadSetting, match="holds the source"):
        start("pbx", SIPWRAPPER_CONSOLE_DIR=built)
