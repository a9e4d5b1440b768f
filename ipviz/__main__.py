"""``python -m ipviz`` is the same as the ``ipviz`` command."""

import sys

from ipviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
