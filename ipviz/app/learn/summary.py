"""The last page of the lessons: all the results, the glossary, and what is still open."""

import streamlit as st

from ipviz.app.pages import PAGES
from ipviz.course.lessons import LESSONS
from ipviz.course.paper import CITATION

SUMMARY = "summary"

# What is promised, where the paper says so, and the lesson on it.
RESULTS = (
    (
        r"**Envy may be unavoidable**, and deciding whether it is so is NP-hard. A "
        r"constant $\alpha$ can always be met.",
        "Earlier work: Ahmadi and others, 2022; Aamand and others, 2023",
        "no-way-out",
    ),
    (
        r"**Local search ends** if $\alpha \ge 2\log n$, from any start, though perhaps slowly.",
        "Theorem 1",
        "potential",
    ),
    (
        r"**Merge and split** meets $\alpha = 4\log n$ in time $\tilde O(n^2k)$.",
        "Section 3",
        "merge-split",
    ),
    (
        r"**Sampling** very probably estimates all mean distances to a cluster in time "
        r"$\tilde O(n)$.",
        "Lemma 5",
        "sampling",
    ),
    (
        r"**The fast algorithm** very probably meets $\alpha = 16\log n$, in time $\tilde O(nk)$.",
        "Theorem 2",
        "epochs",
    ),
    (
        r"**Separated data:** if some clustering meets $\alpha^* < 0.001$, one that meets "
        r"$3\alpha^*$ is found in polynomial time.",
        "Theorem 3",
        "separated",
    ),
    (
        r"**By the median**, a constant $\alpha$ is met in polynomial time. **By the max**, "
        r"$\alpha = 1$ can always be met.",
        "Theorems 4 and 5",
        "aggregates",
    ),
)
GLOSSARY = {
    "Clustering": "$n$ points divided into $k$ clusters, none of them empty.",
    "Metric": "how distance is measured. No detour is shorter (the triangle inequality).",
    "Aggregate": "what makes one distance to a cluster: the mean, median, max or min.",
    "Violation": "a point's distance to its own cluster ÷ that to the nearest other.",
    "Envious": r"having a violation above $\alpha$. Such a point wears a ring.",
    "α": r"the slack. A clustering meets $\alpha$ if no violation is above it.",
    "IP-stable": r"with nobody envious at $\alpha = 1$. IP stands for individual preference.",
    "Local search": "moving an envious point to the cluster it envies, again and again.",
    "Potential": r"$\Phi$, one score for a whole clustering, which the searches lower.",
    "Merge and split": "joining two close clusters, and halving a spread-out one.",
    "Refresh": "sampling every point's mean distance to one cluster anew.",
    "Error budget": "how stale those distances may get before a refresh.",
    "Epoch": "a stretch of the fast algorithm in which the potential about halves.",
    "β": "a cluster's width ÷ the gap around it.",
    "Õ": r"“at most about”: constants and factors of $\log n$ are left out. Logs are to base 2.",
}
OPEN = (
    "**The paper asks:** how good are the clusterings of local search by a global objective?",
    "It leaves these unanswered too, though later work may answer them:",
    r"- Does some constant $\alpha$ always make local search end? It is proved that $2\log n$ is "
    "enough, not that it is needed.\n"
    r"- Is time $\tilde O(nk)$ enough to meet a constant $\alpha$ too?"
    "\n"
    r"- Can $\alpha = 1$ be met by the max in polynomial time?",
    r"**In practice** the proven thresholds are far above the violations of ordinary data. So "
    r"ipviz's own algorithm, `auto`, aims for $\alpha = 1$ with no promise, and checks its result.",
)


def show_summary() -> None:
    with st.container(key="ipviz-summary"):
        with st.container(gap="xsmall"):
            st.header("What is proved", anchor=False)
            st.markdown(f"{CITATION}.")
            for place, (result, source, lesson) in enumerate(RESULTS):
                with st.container(key=f"ipviz-result-{place}"):
                    st.markdown(f"{result} *({source})*")
                    label = f"Lesson {list(LESSONS).index(lesson) + 1}"
                    st.page_link(PAGES["Learn"][0], label=label, query_params={"lesson": lesson})
        with st.container(key="ipviz-glossary", gap="xsmall"):
            st.header("Glossary", anchor=False)
            st.markdown("\n\n".join(f"**{term}:** {text}" for term, text in GLOSSARY.items()))
        with st.container(gap="xsmall"):
            st.header("What is still open", anchor=False)
            st.markdown("\n\n".join(OPEN))
            if st.button("Try your own data", type="primary"):
                st.switch_page(PAGES["Data"][0])
