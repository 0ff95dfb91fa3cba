from tests.core.pbx.apply.conftest import attached, live, switch

__all__ = ["attached", "live", "switch"]
