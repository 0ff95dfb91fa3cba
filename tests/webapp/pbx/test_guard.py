import pytest

from core.jobs.tables import Job
from tests.support.office import Office


@pytest.mark.one_store
def test_a_change_is_not_made_with_its_query_ignored(pbx):
    office = Office(pbx).furnish()
    before = office.stored, len(pbx.rows(Job))
    for method, path, field, body in (
        ("POST", "/config/rollback?dry_run=true", "dry_run", {"generation": 1}),
        ("POST", "/config/apply?force=true", "force", {}),
        ("POST", "/audit/export?category=user", "category", {}),
        ("DELETE", "/gateways/trunk?dry_run=true", "dry_run", {}),
    ):
        assert list(office.call(method, path, 422, **body)["errors"]) == [field]
    assert (office.stored, len(pbx.rows(Job))) == before


@pytest.mark.one_store
def test_a_read_may_carry_a_query_against_caches(pbx):
    assert Office(pbx).get("/users?_=1767225600") == []
