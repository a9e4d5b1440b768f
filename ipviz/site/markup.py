"""The course's Markdown as HTML. Formulas become MathML, which browsers typeset by themselves."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring, tostring

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

# A formula that is too wide may wrap after one of these, unless it is inside braces.
_BREAKS = set("=<>≤≥≈+÷")
# Browsers would stretch these, or put the space of an operator around them.
_TIGHT = set("|/⌈⌉*~…")
_REPLACEMENTS = {"⧵": "\\", "*": "∗", "·": "⋅", "~": "˜"}
# A browser would start a new line with the comma or full stop that follows a formula.
_BEFORE_PUNCTUATION = re.compile(r"<math>(?:(?!</math>).)*</math>[^\s<]+")


def html_of(markdown: str) -> Markup:
    html = _MARKDOWN.render(markdown)
    return Markup(_BEFORE_PUNCTUATION.sub(r'<span class="unbroken">\g<0></span>', html))


def math_html(latex: str) -> str:
    """Typeset a formula. MathML never wraps, so each of its outermost terms is an element."""
    formula = fromstring(convert(latex))
    for element in formula.iter():
        element.tag = element.tag.rpartition("}")[2]
    _mend(formula)
    terms = (tostring(term, encoding="unicode") for term in _terms(formula[0]))
    return "<wbr>".join(terms)


def _terms(row: Element) -> Iterator[Element]:
    term = Element("math")
    for part in row:
        term.append(part)
        if part.tag == "mo" and part.text in _BREAKS:
            # As the last in its row, it would otherwise lose the space around it.
            part.attrib |= {"lspace": "0.28em", "rspace": "0.28em"}
        elif part.get("width") != "2em":
            continue
        yield term
        term = Element("math")
    if len(term):
        yield term


def _mend(parent: Element) -> None:
    """Give the converter's output the spacing that TeX would, and letters that any font has."""
    for part in parent:
        _mend(part)
        text = part.text or ""
        part.text = _REPLACEMENTS.get(text, part.text)
        if text in _TIGHT:
            part.tag, part.attrib = "mo", {"stretchy": "false", "lspace": "0", "rspace": "0"}
        elif text == "⧵":
            part.tag, part.attrib = "mo", {"lspace": "0.2em", "rspace": "0.2em"}
        elif text and _is_function(part):
            part.tag = "mi"
        elif part.tag == "mi":
            # Left alone, a browser swaps a letter for a mathematical italic that phones may lack.
            part.set("mathvariant", "normal")
            if text.islower() or (text.isascii() and text.isalpha()):
                part.set("class", "variable")
    if parent.tag == "mrow":
        _space_functions(parent)


def _space_functions(row: Element) -> None:
    """Part a name such as log from a letter or a number on either side of it."""
    parts = list(row)
    for place in range(len(parts) - 1, 0, -1):
        before, after = parts[place - 1], parts[place]
        joined = all(part.tag != "mo" or part.text == "|" for part in (before, after))
        joined = joined or (before.text == ")" and after.tag != "mo")
        if joined and (_is_function(before) or _is_function(after)):
            row.insert(place, Element("mspace", width="0.17em"))


def _is_function(part: Element) -> bool:
    if part.tag in ("msub", "msup"):
        return _is_function(part[0])
    return part.tag in ("mi", "mo") and len(part.text or "") > 1


def _render_formula(_renderer: Any, tokens: Any, place: int, *_: Any) -> str:
    return math_html(tokens[place].content)


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin)
_MARKDOWN.add_render_rule("math_inline", _render_formula)
