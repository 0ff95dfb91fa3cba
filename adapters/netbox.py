"""Takes addresses from a NetBox, and gives them back.

`available-ips` has no idempotency key, so each address carries its holder's label as its
description, and is looked for under that label before another is taken.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pynetbox
import requests

from adapters.deadline import within
from adapters.http import needs_proxy

T = TypeVar("T")


class NetBoxError(Exception):
    """`final` if NetBox refused, and not merely failed to answer."""

    def __init__(self, cause: str, *, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


class NoneFree(NetBoxError):
    pass


class _Session(requests.Session):
    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds = seconds

    def request(self, *args: Any, **options: Any) -> requests.Response:
        options["timeout"] = self._seconds
        return super().request(*args, **options)


@dataclass(frozen=True)
class NetBox:
    url: str
    token: str = field(repr=False)
    seconds: float

    def take(self, label: str, *, prefix_id: int | None, range_id: int | None) -> str:
        """The label's address, without its mask, from the prefix or else the range."""

        def take(ipam: Any) -> str:
            if not (held := _labelled(ipam, label)):
                parent = ipam.prefixes.get(prefix_id) if prefix_id else ipam.ip_ranges.get(range_id)
                if parent is None:
                    raise NetBoxError("it has no such prefix or range", final=True)
                parent.available_ips.create({"status": "active", "description": label})
                held = _labelled(ipam, label)
            if not held:
                raise NetBoxError("it does not show the address that it gave", final=True)
            # A request that timed out may have been carried out after its retry.
            for surplus in held[1:]:
                surplus.delete()
            return str(held[0].address).partition("/")[0]

        return self._call(take)

    def give_back(self, label: str) -> None:
        self._call(lambda ipam: [address.delete() for address in _labelled(ipam, label)])

    def _call(self, work: Callable[[Any], T]) -> T:
        def call() -> T:
            api = pynetbox.api(self.url, token=self.token)
            with _Session(self.seconds) as api.http_session:
                api.http_session.trust_env = needs_proxy(self.url)
                return work(api.ipam)

        try:
            return within(self.seconds, call)
        except pynetbox.AllocationError:
            raise NoneFree("it has no free address there", final=True) from None
        except pynetbox.RequestError as error:
            status = error.req.status_code
            raise NetBoxError(f"it answered {status}", final=status in (400, 401, 403)) from None
        except (TimeoutError, requests.Timeout):
            raise NetBoxError(f"no answer within {self.seconds:g} s") from None
        except requests.RequestException:
            raise NetBoxError("the connection failed") from None
        except (pynetbox.ContentError, AttributeError, KeyError, TypeError):
            raise NetBoxError("its answer is not NetBox's") from None


def _labelled(ipam: Any, label: str) -> list[Any]:
    # NetBox ignores a filter that it does not know, and these addresses may get deleted.
    found = (it for it in ipam.ip_addresses.filter(description=label) if it.description == label)
    return sorted(found, key=lambda it: it.id)
