"""Streamlit's private names stand in one file. That they still exist is a browser test."""

import re

from ipviz.paths import APP_FOLDER

PRIVATE = re.compile(r"""[."'=]st[A-Z]\w+|st-emotion|data-baseweb|data-test-[a-z]""")
HOME = "ipviz/app/streamlit_internals.css"


def test_no_other_file_uses_a_private_name():
    files = [APP_FOLDER / "app.py", *APP_FOLDER.glob("pages/*"), *APP_FOLDER.glob("ipviz/**/*")]
    users = {
        file.relative_to(APP_FOLDER).as_posix()
        for file in files
        if file.suffix in {".py", ".js", ".css", ".html"}
        and PRIVATE.search(file.read_text(encoding="utf-8"))
    }
    assert users == {HOME}
