import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from sqlalchemy.exc import IntegrityError, OperationalError

from core.store.shared_commits import SharedCommits
from tests.support.waiting import until

pytestmark = pytest.mark.one_store


def piled_up(*wishes, failing_commit=None):
    """The outcome of each (statement, durable), and the durability of each commit made for them."""
    commits, holding, go = [], threading.Event(), threading.Event()

    @contextmanager
    def transaction(durable):
        is_theirs = holding.is_set()
        yield None
        if is_theirs and failing_commit:
            raise failing_commit
        if is_theirs:
            commits.append(durable)

    shared = SharedCommits(transaction)
    with ThreadPoolExecutor(len(wishes) + 1) as pool:
        pool.submit(shared.run, lambda _: holding.set() or go.wait(), durable=False)
        holding.wait()
        runs = [pool.submit(shared.run, it, durable=durable) for it, durable in wishes]
        until(lambda: len(shared._waiting) == len(wishes))
        go.set()
    return [run.exception() or run.result() for run in runs], commits


def raising(error):
    def statement(_connection):
        raise error

    return statement


@pytest.mark.parametrize("durable", [True, False])
def test_waiting_statements_share_a_commit_that_is_durable_if_one_asks(durable):
    wishes = (lambda _: "a", False), (lambda _: "b", durable), (lambda _: "c", False)
    assert piled_up(*wishes) == (["a", "b", "c"], [durable])


@pytest.mark.parametrize("error", [IntegrityError("", None, Exception()), TypeError()])
def test_a_refused_statement_fails_alone(error):
    assert piled_up((raising(error), True), (lambda _: "b", True)) == ([error, "b"], [True])


def test_a_failing_store_fails_them_all():
    error = OperationalError("", None, Exception("database or disk is full"))
    assert piled_up((lambda _: "a", True), (raising(error), True)) == ([error, error], [])


def test_nobody_hears_of_success_if_the_commit_fails():
    error, wishes = OSError(), [(lambda _: "a", True)] * 2
    assert piled_up(*wishes, failing_commit=error) == ([error, error], [])
