"""An SMTP server on loopback that keeps what it is sent."""

import email
import email.policy

from aiosmtpd.controller import Controller

from tests.support.ports import free_port


class Mailbox:
    """Use it in a `with`. While `refusal` is set, that is its answer to a message."""

    def __init__(self, **options):
        self.messages, self.refusal, self.port = [], None, free_port()
        self._controller = Controller(
            self, "127.0.0.1", self.port, ready_timeout=120, server_hostname="mailbox", **options
        )
        self.settings = {
            "SIPWRAPPER_SMTP_URL": f"smtp://127.0.0.1:{self.port}",
            "SIPWRAPPER_MAIL_FROM": "billing@vendor.example",
        }

    async def handle_DATA(self, _server, _session, envelope):
        if self.refusal:
            return self.refusal
        self.messages.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()
