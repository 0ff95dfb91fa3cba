from tests.drill import course
from tests.support.stores import POSTGRES_URL


def test_no_promise_is_broken_by_any_fault(tmp_path):
    store = "postgresql" if POSTGRES_URL else "sqlite"
    timing = {"rounds": 1, "fault_seconds": 0.5, "lease_seconds": 3}
    report = course.run(tmp_path, store, jobs=120, seed=1, **timing)
    assert report.violations == []
    assert report.outcomes.total() >= 120
