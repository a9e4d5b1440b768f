"""How far a visitor has come in a lesson. It is kept over a reload."""

from dataclasses import dataclass, field

from ipviz.app.hosts.board import BoardState
from ipviz.app.state.store import kept


@dataclass
class Attempt:
    prediction: str | None = None
    answered: bool = False
    # Counts fresh starts, each of which puts the exhibits back as they were.
    round: int = 0
    # The title of the exhibit on show, and what was done to each exhibit, by its key.
    exhibit: str | None = None
    boards: dict[str, BoardState] = field(default_factory=dict)
    positions: dict[str, tuple[int, int | None]] = field(default_factory=dict)
    samples: int | None = None
    draws: int = 0

    @property
    def phase(self) -> str:
        return "answered" if self.answered else "watching" if self.prediction else "asking"

    def record(self, prediction: str, *, answered: bool) -> None:
        self.prediction, self.answered = prediction, answered

    def skip_to_end(self, replay_key: str) -> None:
        """The answer speaks of how the run ends, so the picture must show that."""
        self.answered, self.positions[replay_key] = True, (-1, None)

    def start_again(self) -> None:
        vars(self).update(vars(Attempt(round=self.round + 1)))


def attempt_at(lesson: str) -> Attempt:
    attempts: dict[str, Attempt] = kept("ipviz-attempts", dict, all_tabs=True)
    return attempts.setdefault(lesson, Attempt())
