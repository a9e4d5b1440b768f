"""IP-stable clustering: no point is nearer, on average, to another cluster than to its own.

The names in ``__all__`` are the public surface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from ipviz.auditing import audit
from ipviz.choosing_k import choose_k
from ipviz.clustering import cluster
from ipviz.comparing import side_by_side
from ipviz.replaying import replay
from ipviz.run import Run
from ipviz.stability.findings import Audit
from ipviz.trace import Step

if TYPE_CHECKING:
    from ipviz.estimator import IPStableClustering

__all__ = [
    "Audit",
    "IPStableClustering",
    "Run",
    "Step",
    "audit",
    "choose_k",
    "cluster",
    "replay",
    "side_by_side",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> type:
    # scikit-learn takes a second to import, and only the estimator needs it from the start.
    if name == "IPStableClustering":
        from ipviz.estimator import IPStableClustering

        return IPStableClustering
    raise AttributeError(f"module 'ipviz' has no attribute {name!r}")
