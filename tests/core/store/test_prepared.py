"""A prepared statement behaves as SQLAlchemy's own execution of it does."""

import pytest
from sqlalchemy import bindparam, exc, insert, select, text, update

from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.tables import Job, State
from core.store.engines import StoreUnavailable
from core.store.prepared import Prepared

KIND = JobKind("prepared_trial", Queue.BACKGROUND)
READ = select(Job.__table__).where(Job.id == bindparam("job_id"))
CHANGE = Prepared(update(Job).where(Job.id == bindparam("job_id")).returning(Job.state))


@pytest.fixture
def job_id(pbx):
    with pbx.service.unit() as unit:
        return enqueue(unit, KIND, {"text": "Müller's 100% :name ?", "list": [1, None]}).id


def test_values_go_and_come_as_sqlalchemy_converts_them(pbx, job_id):
    now = pbx.service.now()
    changes = {"state": State.FAILED, "finished_at": now, "result": {"a": [1.5]}, "error": None}
    assert pbx.service.store.alone(CHANGE, job_id=job_id, **changes).state is State.FAILED
    with pbx.service.reading() as unit:
        ours = Prepared(READ).first(unit.connection, job_id=job_id)._asdict()
        theirs = unit.connection.execute(READ, {"job_id": job_id}).one()._asdict()
    assert ours == theirs
    assert list(map(type, ours.values())) == list(map(type, theirs.values()))
    assert changes.items() <= ours.items()


def test_no_row_is_none(pbx):
    assert pbx.service.store.alone(Prepared(READ), job_id="absent") is None


def test_a_missing_value_is_an_error_not_a_null(pbx):
    with pytest.raises(exc.InvalidRequestError, match="job_id"):
        pbx.service.store.alone(Prepared(READ))


def test_a_default_that_python_computes_is_refused(pbx):
    with pbx.service.unit() as unit, pytest.raises(ValueError, match="cannot be prepared"):
        Prepared(insert(Job)).run(unit.connection, id="new")


def test_a_broken_constraint_is_an_integrity_error(pbx, job_id):
    with pytest.raises(exc.IntegrityError):
        pbx.service.store.alone(CHANGE, job_id=job_id, kind=None)


def test_it_is_undone_with_its_unit(pbx, job_id):
    with pytest.raises(ZeroDivisionError), pbx.service.unit() as unit:
        CHANGE.run(unit.connection, job_id=job_id, state=State.FAILED)
        raise ZeroDivisionError
    assert pbx.service.store.alone(Prepared(READ), job_id=job_id).state is State.QUEUED


def test_a_write_after_a_hurried_one_waits_for_the_disk_again(pbx, job_id):
    store = pbx.service.store
    question = text("PRAGMA synchronous" if store.is_sqlite else "SHOW synchronous_commit")

    def level(*, durable):
        with pbx.service.unit(durable=durable) as unit:
            return unit.connection.scalar(question)

    hurried, waiting = (1, 2) if store.is_sqlite else ("off", "on")
    assert [level(durable=False), level(durable=True)] == [hurried, waiting]
    store.alone(CHANGE, durable=False, job_id=job_id, done=1)
    assert level(durable=True) == waiting


def test_a_connection_lost_within_a_unit_is_an_outage_and_is_replaced(pbx, job_id):
    if pbx.service.store.is_sqlite:
        pytest.skip("only a server can hang up")
    with pytest.raises(StoreUnavailable), pbx.service.unit() as unit:
        pid = unit.connection.scalar(text("SELECT pg_backend_pid()"))
        with pbx.service.reading() as other:
            other.connection.execute(text(f"SELECT pg_terminate_backend({pid}, 60000)"))
        CHANGE.run(unit.connection, job_id=job_id, state=State.FAILED)
    assert pbx.service.store.alone(CHANGE, job_id=job_id, done=1).state is State.QUEUED
