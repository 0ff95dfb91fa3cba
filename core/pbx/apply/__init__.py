"""Brings the switch to the stored configuration, and proves that it got there.

Only what other capabilities call is imported here, since the rest imports them in turn.
"""

from core.pbx.apply.attachment import attached
from core.pbx.apply.jobs import request

__all__ = ["attached", "request"]
