"""A page of download buttons, for test_downloads.py."""

import os
import time
from pathlib import Path

import streamlit as st

from ipviz.app.hosts.downloads import PART_BYTES, download
from ipviz.app.shell import page


def refuse():
    raise ValueError("There is <b>nothing</b> to save.")


page("Play")
slow = st.toggle("Slow")
st.write("Busy" if slow else "Idle")
while slow and not Path(os.environ["GO_ON"]).exists():
    time.sleep(0.05)
with st.popover("Files"):
    download(f"Slow is {slow}", lambda: str(slow).encode(), "é.csv", key="slow", help="A tip")
download("Large", lambda: bytes(range(250)) * (PART_BYTES // 100), "large.bin")
download("Empty", bytes, "empty.csv", icon=":material/download:")
download("Refused", refuse, "never.csv", icon=":material/download:")
