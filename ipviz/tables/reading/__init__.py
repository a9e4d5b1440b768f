"""Reading a file's bytes into a `Table`. Start at `reader.py`."""
