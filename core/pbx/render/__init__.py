"""Turning a configuration into the switch's XML, without any I/O."""

from core.pbx.render.document import render
from core.pbx.render.site import Site

__all__ = ["Site", "render"]
