"""Short-lived tokens that let a browser download one file without sending a key."""

from core.errors import Forbidden
from core.service import Service

LIFETIME_SECONDS = 600


class BadLink(Forbidden):
    code = "invalid_download_link"


def token(service: Service, job_id: str) -> str:
    expires = int(service.now().timestamp()) + LIFETIME_SECONDS
    return f"{expires}.{service.vault.sign('download', f'{job_id} {expires}')}"


def check(service: Service, job_id: str, given: str) -> None:
    expires, _, signature = given.partition(".")
    if not service.vault.signed("download", f"{job_id} {expires}", signature):
        raise BadLink("This download link is not valid.")
    if int(expires) < service.now().timestamp():
        raise BadLink("This download link has expired. Read the job again for a new one.")
