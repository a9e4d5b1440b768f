"""What envy is, and how it relates to the silhouette."""

from functools import cache

import numpy as np

from ipviz.course.drawings import lesson_sketch
from ipviz.course.lesson import Drawing, Lesson, Replay
from ipviz.course.paper import CITATION, OTHER, OWN, Statement, cite
from ipviz.wording import number, ratio


@cache
def build() -> Lesson:
    sketch = lesson_sketch("six-points", "Six points")
    audit = sketch.audit()
    c, d = sketch.names.index("C"), sketch.names.index("D")
    envious = {sketch.names[point] for point in np.flatnonzero(audit.envious)}
    board = Drawing("Drag the points", sketch, d)
    own, other, violation = number(audit.own[d]), number(audit.other[d]), ratio(audit.violation[d])
    return Lesson(
        setup="A **clustering** divides points into **clusters**, here a blue and an orange one. A "
        "point judges each by its **mean distance** to the members, leaving itself out. It is "
        "**envious** if another cluster is nearer than its own.\n\n"
        "With nobody envious, the clustering is **IP-stable**: it respects every *individual "
        "preference*.",
        question="C and D are nearest neighbours, yet in different clusters. Who is envious?",
        choices={
            "Only C": envious == {"C"},
            "Only D": envious == {"D"},
            "Both": envious == {"C", "D"},
            "Nobody": not envious,
        },
        opening=board,
        definition=Statement(
            name="IP stability",
            source=cite("Definition 1"),
            claim="This must hold for every point $p$ that is not alone, and every other cluster. "
            r"$\operatorname{avg}(p, C)$ is its mean distance to $C$, and $\setminus \{p\}$ "
            "leaves $p$ out.",
            formula=rf"{OWN} \le {OTHER}",
            here=f"{sketch.names[0]} has {number(audit.own[0])} ≤ {number(audit.other[0])}, so it "
            "is not envious.",
        ),
        exhibits=(board,),
        result=Statement(
            name="Violation",
            source=f"from {cite('Definition 1')}",
            claim="Take the nearest other cluster. A point is envious exactly when this ratio is "
            "above 1, which is also when its silhouette, a common score of fit, is negative.",
            formula=rf"\text{{violation}}(p) = {OWN} \div {OTHER}",
            here=f"D starts at {own} ÷ {other} = {violation}, and its silhouette is "
            f"{number(1 / audit.violation[d] - 1).replace('-', '−')}.",
            proof="Call the two mean distances $a$ (own) and $b$ (other). The silhouette is "
            r"$(b - a) / \max(a, b)$. It is negative exactly when $a > b$, that is, when the "
            "violation $a / b$ is above 1.",
        ),
        why=f"On average, D starts {own} from its own cluster and {other} from the other. The "
        f"ratio, **{violation}**, is its **violation**. An envious point wears a **ring** in the "
        "colour that it envies.\n\n"
        f"One close neighbour does not make C envious: it is {number(audit.own[c])} from its own "
        f"cluster and {number(audit.other[c])} from D's.\n\n"
        "**Try it:** cure D's envy without touching D.",
        caveat=f"These lessons follow {CITATION}.",
        sketch=sketch,
        replay=Replay.of_sketch(sketch),
    )
