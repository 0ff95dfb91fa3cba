"""Hands a message to an SMTP server."""

import smtplib
import ssl
from contextlib import closing, suppress
from dataclasses import dataclass, field
from email.message import EmailMessage
from urllib.parse import unquote, urlsplit

from adapters.deadline import within

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


class NotTaken(Exception):
    """`final` if the server refused for good, so that asking again at once is useless."""

    def __init__(self, cause: str, *, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


@dataclass(frozen=True)
class Server:
    scheme: str
    host: str
    port: int
    user: str
    password: str = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Server":
        parts = urlsplit(url)
        if parts.scheme not in _PORTS or not parts.hostname:
            raise ValueError("must start with smtp://, smtp+starttls:// or smtps:// and a host")
        if parts.username and parts.scheme == "smtp":
            raise ValueError("a password needs smtp+starttls:// or smtps://")
        login = unquote(parts.username or ""), unquote(parts.password or "")
        return cls(parts.scheme, parts.hostname, parts.port or _PORTS[parts.scheme], *login)


def send(server: Server, message: EmailMessage, seconds: float) -> None:
    try:
        within(seconds, lambda: _talk(server, message, seconds))
    except TimeoutError:
        raise NotTaken(f"no answer within {seconds:g} s") from None
    except smtplib.SMTPRecipientsRefused as error:
        code = min(code for code, _text in error.recipients.values())
        raise NotTaken(f"it refused the recipient with {code}", final=code >= 500) from None
    except smtplib.SMTPResponseException as error:
        raise NotTaken(f"it answered {error.smtp_code}", final=error.smtp_code >= 500) from None
    except smtplib.SMTPNotSupportedError as error:
        raise NotTaken(str(error).rstrip("."), final=True) from None
    except ssl.SSLError:
        raise NotTaken("the TLS handshake or the certificate check failed") from None
    except OSError:
        raise NotTaken("the connection failed") from None


def _talk(server: Server, message: EmailMessage, seconds: float) -> None:
    with closing(_connect(server, seconds)) as connection:
        if server.scheme == "smtp+starttls":
            connection.starttls(context=ssl.create_default_context())
        if server.user:
            connection.login(server.user, server.password)
        connection.send_message(message)
        # The message is taken, so a failed goodbye must not have it sent again.
        with suppress(OSError):
            connection.putcmd("quit")


def _connect(server: Server, seconds: float) -> smtplib.SMTP:
    # Without a name of its own, smtplib would ask DNS for one.
    host, port, own_name = server.host, server.port, "sipwrapper.invalid"
    if server.scheme == "smtps":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(host, port, own_name, timeout=seconds, context=context)
    return smtplib.SMTP(host, port, own_name, seconds)
