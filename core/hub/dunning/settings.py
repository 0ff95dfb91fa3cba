"""Settings of dunning and of its two channels. A hub may have neither."""

import json
import re

from adapters.mail import Server
from core.setting import Setting, http_url, number, one_of, secret, whole


def _address(text: str) -> str:
    if not re.fullmatch(r"[\w.+-]+@[\w.-]+", text, re.ASCII):
        raise ValueError("must be one plain email address")
    return text


def _fields(text: str) -> dict[str, str]:
    fields = json.loads(text)
    if not isinstance(fields, dict) or not all(isinstance(it, str) for it in fields.values()):
        raise ValueError("must be a JSON object of texts")
    if not {"$to", "$text"} <= set(fields.values()):
        raise ValueError("must have the values $to and $text")
    return fields


DUNNING_SECONDS = Setting(
    "SIPWRAPPER_DUNNING_SECONDS",
    whole(1, 86_400),
    300,
    "How often overdue invoices and due dunning steps are looked for.",
)
SMTP_URL: Setting[Server | None] = Setting(
    "SIPWRAPPER_SMTP_URL",
    Server.parse,
    None,
    "`smtp://host`, or `smtp+starttls://` or `smtps://user:password@host`, each with any port.",
)
MAIL_FROM: Setting[str | None] = Setting(
    "SIPWRAPPER_MAIL_FROM", _address, None, "The sender's address. Mail needs it and the server."
)
SMS_URL: Setting[str | None] = Setting(
    "SIPWRAPPER_SMS_URL", http_url, None, "The gateway that an SMS is posted to."
)
SMS_AUTHORIZATION = Setting(
    "SIPWRAPPER_SMS_AUTHORIZATION", secret(1), "", "Its `Authorization` header, whole."
)
SMS_FIELDS = Setting(
    "SIPWRAPPER_SMS_FIELDS",
    _fields,
    {"to": "$to", "text": "$text"},
    "The fields that are posted, as JSON. The values `$to` and `$text` are replaced.",
)
SMS_ENCODING = Setting(
    "SIPWRAPPER_SMS_ENCODING", one_of("json", "form"), "json", "`json` or `form`."
)
TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_NOTICE_TIMEOUT_SECONDS", number(0.05, 600), 30.0, "Deadline of one mail or SMS."
)
