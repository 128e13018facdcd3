"""An interactive figure, shown live, on the site, or as an image."""

import os
from typing import Any

from ..outputs.markup import STATIC_FLAG
from . import static, still
from .drawing import Drawing


class Explorer(Drawing):
    """An interactive figure. Make it the last line of a cell.

    Parameters
    ----------
    draw
        A function with one argument for each control, which returns a ``Frame``. If it raises
        ``NoEstimate``, the read-out says so.
    alt
        What the picture shows, for a reader who cannot see it.
    **controls
        A ``Slider``, ``Choice``, ``OpenChoice``, ``Again``, ``Scheme`` or ``TextBox`` for each
        argument.
    """

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        setting = "; ".join(filter(None, (one.at_first() for one in self.controls.values())))
        image, width = still.picture(self.first, self.palette, setting)
        bundle: dict[str, Any] = {"image/png": image}
        if os.environ.get(STATIC_FLAG):
            bundle["text/html"] = static.html(self, still.image_tag(image, width, self.alt))
        else:
            from . import live

            bundle |= live.show(self)
        bundle["text/plain"] = self.plain_form()
        return bundle, {"image/png": {"width": width, "alt": self.alt}}
