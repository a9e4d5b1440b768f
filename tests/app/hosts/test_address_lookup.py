"""Under ``streamlit run`` too, an unknown origin makes Streamlit look nothing up."""

from streamlit import net_util
from streamlit.testing.v1 import AppTest
from streamlit.web.server.server_util import is_url_from_allowed_origins

from ipviz.paths import APP_FOLDER


def test_a_visit_ends_the_look_ups(monkeypatch):
    asked = []
    for name in ("get_internal_ip", "get_external_ip"):
        monkeypatch.setattr(net_util, name, lambda name=name: asked.append(name))
    assert not is_url_from_allowed_origins("http://unknown.invalid")
    assert "get_external_ip" in asked

    asked.clear()
    assert not AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).run().exception
    assert not is_url_from_allowed_origins("http://unknown.invalid")
    assert not asked
