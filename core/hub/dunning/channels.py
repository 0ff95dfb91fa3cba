"""Sends a notice by mail or SMS. It counts as sent only when the other side has taken it."""

from dataclasses import dataclass
from datetime import datetime
from email.errors import MessageError
from email.headerregistry import Address
from email.message import EmailMessage
from typing import Any

from adapters import http, mail
from core.errors import Problem
from core.hub.dunning import settings as chosen
from core.hub.dunning.tables import Deed
from core.setting import Setting, Settings

_NEEDS: dict[Deed, tuple[Setting[Any], ...]] = {
    Deed.EMAIL: (chosen.SMTP_URL, chosen.MAIL_FROM),
    Deed.SMS: (chosen.SMS_URL,),
}


class NotSent(Problem):
    code = "notice_not_sent"
    status = 503

    def __init__(self, detail: str, *, final: bool, retry_after: float | None = None) -> None:
        super().__init__(detail, retry_after=retry_after)
        self.temporary = not final


@dataclass(frozen=True)
class Notice:
    """`id` is the same when a step is repeated, so that the receiver can drop a second copy."""

    id: str
    channel: Deed
    company: str
    to: str
    subject: str
    text: str
    at: datetime


def lack(settings: Settings, deed: Deed) -> str | None:
    """Why this hub cannot do it."""
    unset = [it.name for it in _NEEDS.get(deed, ()) if not settings[it]]
    return f"No {deed} is sent: this hub has no {' and no '.join(unset)}." if unset else None


def send(settings: Settings, notice: Notice) -> None:
    (_mail if notice.channel is Deed.EMAIL else _text)(settings, notice)


def _mail(settings: Settings, notice: Notice) -> None:
    server, sender = settings[chosen.SMTP_URL], settings[chosen.MAIL_FROM]
    assert server and sender
    message = EmailMessage()
    try:
        message["From"] = Address(notice.company, addr_spec=sender)
        message["To"] = Address(addr_spec=notice.to)
    except (ValueError, IndexError, MessageError):
        raise NotSent("The customer's email address is not valid.", final=True) from None
    message["Subject"], message["Date"] = notice.subject, notice.at
    message["Message-ID"] = f"<{notice.id}@{sender.partition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(notice.text, cte="quoted-printable")
    try:
        mail.send(server, message, settings[chosen.TIMEOUT_SECONDS])
    except mail.NotTaken as error:
        raise NotSent(f"The mail server did not take it: {error}.", final=error.final) from None


def _text(settings: Settings, notice: Notice) -> None:
    url, authorization = settings[chosen.SMS_URL], settings[chosen.SMS_AUTHORIZATION]
    assert url
    number = "".join(it for it in notice.to.replace("(0)", "") if it in "+0123456789")
    values = {"$to": number, "$text": notice.text}
    fields = {name: values.get(it, it) for name, it in settings[chosen.SMS_FIELDS].items()}
    body = {"json" if settings[chosen.SMS_ENCODING] == "json" else "data": fields}
    headers = {"Idempotency-Key": notice.id, "Authorization": authorization or None}
    try:
        seconds = settings[chosen.TIMEOUT_SECONDS]
        answer = http.request("POST", url, seconds, None, headers=headers, **body)
    except http.NoAnswer as error:
        raise NotSent(f"The SMS gateway did not take it: {error}.", final=False) from None
    if not 200 <= answer.status < 300:
        final = answer.status < 500 and answer.status not in (408, 429)
        cause = f"The SMS gateway answered {answer.status}."
        raise NotSent(cause, final=final, retry_after=answer.retry_after)
