import signal
import subprocess
import sys

import pytest

WRITING = """
import signal, sys
from ipviz.cli.output import write_file
signal.signal(int(sys.argv[2]), signal.SIG_DFL)
def chunks():
    yield b"half"
    signal.raise_signal(int(sys.argv[2]))
    yield b"the rest"
write_file(sys.argv[1], chunks())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_being_terminated_while_writing_leaves_the_old_file_and_no_draft(tmp_path, name):
    (result := tmp_path / "result.csv").write_text("old")
    number = int(getattr(signal, name))
    ended = subprocess.run([sys.executable, "-c", WRITING, result, str(number)], check=False)
    assert ended.returncode == 128 + number
    assert list(tmp_path.iterdir()) == [result]
    assert result.read_text() == "old"
