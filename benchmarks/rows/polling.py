"""The two routes that a console polls, against a bare route. The pbx holds two licenses."""

from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.licensed import Vendor
from benchmarks.servers import Call, Server, against_bare, request
from tests.support.harness import ADMIN_KEY


def measure(bench: Bench) -> Iterator[Figure]:
    vendor = Vendor(bench)
    pbx, api = vendor.serve(bench.service())
    api.put("/api/v1/license", json=vendor.issue()).raise_for_status()
    job = api.get("/api/v1/jobs?kind=license_activate").json()["jobs"][0]["id"]
    ours, bare = Server(bench, pbx), Server(bench, pbx, bare=True)
    for work, path, expected in (
        ("GET /license", "/api/v1/license", b'"licensed":true'),
        ("Job polling", f"/api/v1/jobs/{job}", b'"state":"succeeded"'),
    ):
        call = Call(lambda path=path: request("GET", path, ADMIN_KEY), expected)
        yield against_bare(work, ours, bare, call)
