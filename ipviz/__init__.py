"""IP-stable clustering: no point is nearer, on average, to another cluster than to its own.

The names in ``__all__`` are the public surface. Every submodule is private.
"""

__version__ = "0.1.0"
