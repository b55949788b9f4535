"""The notebook widget. Importing this module needs the `jupyter` extra."""

from __future__ import annotations

from typing import Any

import anywidget
import traitlets

from ._full.answers import FAILURES, Answer
from ._page import widget_module

_LONGEST_ANSWER = 64 << 20  # Bytes. A kernel's messages are held in memory several times over.


class ViewWidget(anywidget.AnyWidget):
    """The notebook's side of a `View`. js/widget.js renders it, and keeps `_state` in step."""

    _esm = widget_module()
    _scene = traitlets.Dict().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)
    brushes = traitlets.List(traitlets.List(traitlets.Int())).tag(sync=True)
    """[start, stop] of each brush. `observe(handler, "brushes")` calls back when one changes."""
    bounds: traitlets.List[object] = traitlets.List()
    """The same as `View.bounds`. It can be observed like `brushes`."""

    def answer_with(self, answers: Answer) -> None:
        """Answer the page's messages, which have an `id` and a `question`, with a buffer or an `error`."""

        def reply(_widget: object, message: dict[str, Any], _buffers: object) -> None:
            try:
                with answers(message.get("question")) as file:
                    answer = file.read(_LONGEST_ANSWER + 1)
                if len(answer) > _LONGEST_ANSWER:
                    raise ValueError("it is too large for a notebook's messages; use View.save_selection")
            except FAILURES as error:
                self.send({"id": message.get("id"), "error": str(error)})
            else:
                self.send({"id": message.get("id")}, [answer])

        self.on_msg(reply)
