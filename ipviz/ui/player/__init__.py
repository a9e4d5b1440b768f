"""The player, which animates a run in the browser, and the files that can be saved from it."""

from ipviz.ui.player.embed import FILL_SCREEN, Shown, player

__all__ = ["FILL_SCREEN", "Shown", "player"]
