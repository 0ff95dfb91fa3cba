import socket
import ssl
import subprocess
from email.message import EmailMessage

import pytest
from aiosmtpd.smtp import AuthResult

from adapters import mail
from tests.support.mailbox import Mailbox
from tests.support.ports import free_port

pytestmark = pytest.mark.one_store


def send(url, seconds=60):
    message = EmailMessage()
    message["From"], message["To"] = "a@vendor.example", "b@customer.example"
    mail.send(mail.Server.parse(url), message, seconds)


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    file = tmp_path_factory.mktemp("tls") / "server.pem"
    words = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=tests -addext"
    names = "subjectAltName=IP:127.0.0.1"
    key = file.with_suffix(".key")
    subprocess.run([*words.split(), names, "-keyout", key, "-out", file], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file, key)
    return file, context


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH).*")
@pytest.mark.parametrize("scheme", ["smtps", "smtp+starttls"])
def test_a_password_travels_only_to_a_trusted_certificate(scheme, certificate, monkeypatch):
    def check(_server, _session, _envelope, _mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"me", b"p@ss"), handled=False)

    file, context = certificate
    is_implicit = scheme == "smtps"
    tls = {"ssl_context" if is_implicit else "tls_context": context}
    login = {"authenticator": check, "auth_required": True, "auth_require_tls": not is_implicit}
    with Mailbox(**tls, **login) as mailbox:
        url = f"{scheme}://me:p%40ss@127.0.0.1:{mailbox.port}"
        with pytest.raises(mail.NotTaken, match="certificate"):
            send(url)
        monkeypatch.setenv("SSL_CERT_FILE", str(file))
        with pytest.raises(mail.NotTaken, match="535"):
            send(url.replace("p%40ss", "wrong"))
        send(url)
    assert len(mailbox.messages) == 1


def test_a_password_is_never_sent_in_clear():
    with pytest.raises(ValueError, match="password needs"):
        mail.Server.parse("smtp://me:secret@mail.example")
    with Mailbox() as mailbox, pytest.raises(mail.NotTaken, match="STARTTLS"):
        send(f"smtp+starttls://me:secret@127.0.0.1:{mailbox.port}")


def test_a_closed_or_silent_server_is_a_failure_that_may_pass():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port in (free_port(), silent.getsockname()[1]):
            with pytest.raises(mail.NotTaken) as caught:
                send(f"smtp://127.0.0.1:{port}", 0.2)
            assert not caught.value.final
