"""A definition or a theorem on the page. Streamlit typesets it with the KaTeX that it ships."""

import re

import streamlit as st

from ipviz.course.paper import Statement

_FORMULA = re.compile(r"[αβ] [=≥] \S+(?: log n)?|\d+ log n")


def unbroken(text: str) -> str:
    """Keeps a short formula in plain text on one line."""
    return _FORMULA.sub(lambda found: found[0].replace(" ", "\N{NO-BREAK SPACE}"), text)


def show_statement(statement: Statement, definition: Statement | None = None) -> None:
    """Its proof, and the `definition` that it rests on, are each a click away."""
    with st.container(key="ipviz-statement"):
        for text in _parts(statement):
            st.markdown(text)
        with st.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            if definition:
                _aside("Definition", "\n\n".join(_parts(definition)))
            if statement.proof:
                _aside("Idea of the proof", unbroken(statement.proof))


def _parts(statement: Statement) -> list[str]:
    return [
        f"**{statement.name}** ({statement.source}). {unbroken(statement.claim)}",
        # Set inline, because only then does KaTeX break a formula that is too wide.
        f"${statement.formula}$",
        f"**Here:** {unbroken(statement.here)}",
    ]


def _aside(label: str, text: str) -> None:
    with st.popover(label), st.container(key=f"ipviz-aside-{label.split()[0].lower()}"):
        st.markdown(text)
