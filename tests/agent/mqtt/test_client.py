"""Connecting: TLS, passwords and the protocol's version."""

import re
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import pytest
from mqtt_clients import in_background

from lethe.agent.mqtt.broker import parse_broker
from lethe.agent.mqtt.link import Link
from lethe.game import LetheError

PAGE = Path(__file__).parents[3] / "docs/clusters.md"
# As in Mosquitto's manual: the authority has no key usage, and the broker's has no extension.
PLAIN_RECIPE = """
openssl req -x509 -key ca.key -subj /CN=plain -extensions v3_ca -out plain-ca.pem
openssl req -new -key broker.key -subj /CN=localhost |
    openssl x509 -req -CA plain-ca.pem -CAkey ca.key -CAcreateserial -out plain.pem
"""


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("OpenSSL's command is not installed")
    folder = tmp_path_factory.mktemp("certificates")
    recipe = re.search(r'(?s)```sh\n(new="openssl.*?)```', PAGE.read_text(encoding="utf-8"))[1]
    script = recipe.replace("DNS:broker.example", "IP:127.0.0.1") + PLAIN_RECIPE
    subprocess.run(["sh", "-ec", script], cwd=folder, check=True, capture_output=True)
    return folder


def connect(url):
    broker = parse_broker(url)
    if broker.tls:  # As Python does by default from 3.13 on.
        broker.tls.verify_flags |= ssl.VERIFY_X509_STRICT
    with Link(broker) as link:
        link.connect()


def test_the_manuals_certificates_work_and_each_mistake_is_named(broker, certificates, monkeypatch):
    monkeypatch.chdir(certificates)
    tls = "cafile ca.pem", "certfile broker.pem", "keyfile broker.key", "require_certificate true"
    broker.start(broker.passwords("ann"), *tls)
    (password := broker.folder / "password").write_text("ann/secret\n")
    address, ours = f"127.0.0.1:{broker.port}", "certfile=ann.pem&keyfile=ann.key"
    connect(f"mqtts://ann@{address}?cafile=ca.pem&{ours}&password_file={password}")
    for url, cause in {
        f"mqtts://ann:guess@{address}?cafile=ca.pem&{ours}": "authori",
        f"mqtts://{address}?{ours}": r"certificate is refused: .* add \?cafile=FILE",
        f"mqtts://{address}?cafile=ca.pem": "may require a client certificate",
        f"mqtts://{address}?cafile=ca.pem&certfile=plain.pem&keyfile=broker.key": "may not trust",
        f"mqtts://localhost:{broker.port}?cafile=ca.pem&{ours}": "mismatch.*subjectAltName",
        f"mqtt://{address}": "start the URL with mqtts://",
    }.items():
        with pytest.raises(LetheError, match=cause) as refusal:
            connect(url)
        assert "guess" not in str(refusal.value)


def test_a_certificate_that_strict_tls_refuses_is_named(broker, certificates, monkeypatch):
    monkeypatch.chdir(certificates)
    broker.start("allow_anonymous true", "certfile plain.pem", "keyfile broker.key")
    with pytest.raises(LetheError, match=r"(key usage|Key Identifier).*since 3\.13"):
        connect(f"mqtts://localhost:{broker.port}?cafile=plain-ca.pem")


def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1():
    def old_broker(server):
        """It answers a CONNECT of any level but 4 with code 1, as MQTT 3.1.1 says to."""
        levels = []
        while 4 not in levels:
            with server.accept()[0] as connection:
                levels.append(connection.recv(1000).partition(b"MQTT")[2][0])
                connection.sendall(bytes([0x20, 2, 0, levels[-1] != 4]))
                connection.recv(1000)
        return levels

    with socket.create_server(("127.0.0.1", 0)) as server:
        levels = in_background(old_broker, server)
        connect(f"mqtt://127.0.0.1:{server.getsockname()[1]}")
        assert levels.result(60) == [5, 4]
