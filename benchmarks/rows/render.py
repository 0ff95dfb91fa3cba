"""How rendering grows with the configuration."""

from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.figures import Figure, medians_ms
from core.pbx.render import Site, render
from core.pbx.telephony import snapshot

# It touches no store, so once is enough.
STORES = ("sqlite",)


def configuration(size: int) -> snapshot.Configuration:
    """`size` users, each with an extension, an inbound route and a user route."""
    numbers = [str(100_000 + each) for each in range(size)]
    return snapshot.Configuration(
        extensions=tuple(map(snapshot.Extension, numbers)),
        users=tuple(snapshot.SipUser(f"u{n}", f"secret-{n}", n, f"030{n}") for n in numbers),
        gateways=(snapshot.Gateway("main", "192.0.2.1", username="u", password="secret"),),
        inbound_routes=tuple(snapshot.InboundRoute("main", n, f"+4930{n}") for n in numbers),
        user_routes=tuple(snapshot.UserRoute(f"u{n}", "main") for n in numbers),
    )


def measure(bench: Bench) -> Iterator[Figure]:
    size = bench.size(1000)
    large, small = configuration(10 * size), configuration(size)
    ours, baseline = medians_ms(
        lambda: render(large, Site(), 1),
        # Ten in a row take about as long as the large one, so other load hits both alike.
        lambda: [render(small, Site(), 1) for _ in range(10)],
        rounds=3,
    )
    work = f"Render {10 * size:,} users and their routes"
    yield Figure(work, ours, baseline / 10, "ms", f"{size:,} users", at_most=12)
