"""Showing a user's own words, in the many places where Streamlit reads Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji codes, arrows, dashes and addresses even in escaped text.
_REWRITTEN = re.compile(
    r":(?=[\w+/-]+:|//)|(?<!\S)(?:-(?=[->])|<(?=[-=])|[>~](?==))|@(?=\w)|www(?=\.)", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def as_typed(text: object) -> str:
    """Markdown that shows `text` as it is, for ``st.write``, labels, captions and alerts."""
    parted = _REWRITTEN.sub(rf"\g<0>{_WORD_JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", parted)
