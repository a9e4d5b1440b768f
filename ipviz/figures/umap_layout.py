"""Laying points out with UMAP, in a separate process.

A fit cannot be interrupted, but its process can be ended. A separate process also cannot hold the
server's GIL while it compiles, or abort the server by entering Numba's parallel loops from two
threads.
"""

import atexit
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ipviz.arrays import Floats, Ints, blocks
from ipviz.distances.space import Space
from ipviz.progress import Progress

_NEIGHBOURS = 15
_SCRIPT = Path(__file__).with_name("umap_worker.py")
_POLL_SECONDS = 0.2
# A stopped fit is given this long to finish before its process is ended.
_GRACE_SECONDS = 1.5


def nearest_neighbours(space: Space, progress: Progress) -> tuple[Ints, Floats]:
    """Each point's neighbours, itself first, and their distances, scaled to at most 1."""
    count = min(_NEIGHBOURS, space.n - 1)
    neighbours, lengths = np.empty((space.n, count), dtype=np.int64), np.empty((space.n, count))
    for block in blocks(np.arange(space.n), space.n):
        progress("Finding each point's neighbours", block[0] / space.n)
        distances = space.between(block)
        distances[np.arange(len(block)), block] = -1
        neighbours[block] = np.argpartition(distances, range(count), axis=1)[:, :count]
        lengths[block] = np.maximum(np.take_along_axis(distances, neighbours[block], axis=1), 0)
    return neighbours, lengths / (lengths.max() or 1)


def umap_layout(
    data: Floats, metric: str, progress: Progress, neighbours: tuple[Ints, Floats] | None = None
) -> Floats:
    """`metric` is UMAP's. Given `neighbours`, `data` only places groups that are not connected."""
    options: dict[str, Any] = {"metric": metric, "n_neighbors": min(_NEIGHBOURS, len(data) - 1)}
    if neighbours is not None:
        options["precomputed_knn"] = neighbours[0], neighbours[1].astype(np.float32)
    while not _WORKER.turn.acquire(timeout=_POLL_SECONDS):
        progress("Waiting for another UMAP picture to finish", None)
    try:
        answer = _WORKER.ask((data / (np.abs(data).max() or 1), options), progress)
    finally:
        _WORKER.turn.release()
    if isinstance(answer, str):
        raise ValueError(f"UMAP could not lay these points out: {answer}. Choose another view.")
    return np.asarray(answer, dtype=np.float64)


class _Worker:
    """The UMAP process. It is kept between pictures, because a new one must compile again."""

    def __init__(self) -> None:
        self.turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, request: object, progress: Progress) -> Any:
        """Return the layout, or if the fit failed, the reason as text."""
        message = "Laying the points out with UMAP"
        progress(message, None)
        if self._process is None or self._process.poll() is not None:
            self.end()
            message += ", which takes up to a minute the first time"
            command = [sys.executable, "-P", str(_SCRIPT)]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        pipes: Any = self._process
        answers: list[Any] = []

        def exchange() -> None:
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                pickle.dump(request, pipes.stdin)
                pipes.stdin.flush()
                answers.append(pickle.load(pipes.stdout))

        errand = threading.Thread(target=exchange, name="ipviz-umap", daemon=True)
        errand.start()
        try:
            while errand.is_alive():
                progress(message, None)
                errand.join(_POLL_SECONDS)
        finally:
            errand.join(_GRACE_SECONDS)
            if not answers:
                self.end()
        return answers[0] if answers else "its process ended, perhaps for lack of memory"

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            # Leaving the block closes the pipes and waits.
            with suppress(OSError), process:
                process.kill()


_WORKER = _Worker()
atexit.register(_WORKER.end)
