"""Turning a `Table` into points that are ready to cluster. Start at `preparation.py`."""
