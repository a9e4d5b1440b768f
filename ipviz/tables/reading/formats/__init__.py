"""The readers of file formats, which `registry.py` lists. Each returns cells, not features."""
