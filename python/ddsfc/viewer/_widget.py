"""The notebook widget. Importing this module needs the `jupyter` extra."""

from __future__ import annotations

import anywidget
import traitlets

from ._page import widget_module


class ViewWidget(anywidget.AnyWidget):
    _esm = widget_module()
    _scene = traitlets.Dict().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)
    brushes = traitlets.List(traitlets.List(traitlets.Int())).tag(sync=True)
    """[start, stop] of each brush. `observe(handler, "brushes")` calls back when one changes."""
    bounds: traitlets.List[object] = traitlets.List()
    """As `View.bounds`, and to be observed likewise."""
