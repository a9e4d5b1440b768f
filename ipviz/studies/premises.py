"""Whether the data meets what the theorems assume."""

from ipviz.tables import Dataset


def breaks_triangle_inequality(dataset: Dataset) -> bool:
    """As found when the matrix was read. A run does not know, because checking takes cubic time."""
    return any(note.warning and "triangle inequality" in note.text for note in dataset.notes)
