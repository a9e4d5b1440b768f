"""Keeps an upload from vanishing when it is started just as the page reruns.

A browser first asks where to send its file. A rerun empties the queue of unsent messages, and with
it Streamlit drops that answer, for which the browser then waits in silence.
"""

from functools import cache
from typing import Any

from streamlit.runtime.forward_msg_queue import ForwardMsgQueue


@cache
def protect_uploads() -> None:
    clear = ForwardMsgQueue.clear

    def clear_all_but_answers(
        self: ForwardMsgQueue, retain_lifecycle_msgs: bool = False, *more: Any, **named: Any
    ) -> None:
        before = _answers(self) if retain_lifecycle_msgs else []
        clear(self, retain_lifecycle_msgs, *more, **named)
        for answer in before:
            if answer not in _answers(self):
                self.enqueue(answer)

    ForwardMsgQueue.clear = clear_all_but_answers  # type: ignore[method-assign]


def _answers(queue: ForwardMsgQueue) -> list[Any]:
    # The name is private: should it go, a test fails and the app still runs.
    waiting = getattr(queue, "_queue", ())
    return [each for each in waiting if each.WhichOneof("type") == "file_urls_response"]
