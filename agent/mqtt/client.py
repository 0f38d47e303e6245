"""One connection to a broker: aiomqtt's client, made to say why the broker refuses something."""

import logging
import math
import socket
import ssl
from typing import Any

import aiomqtt

from lethe.agent.mqtt.broker import Broker

_KEEP_ALIVE_SECONDS = 30
_UNSUPPORTED_PROTOCOL = 0x84
# OpenSSL's X509_V_ERR codes for a name that does not match, and for what only strict checks refuse.
_WRONG_NAME = (62, 64)
_NOT_STRICT = range(79, 95)
_RECIPE = "docs/clusters.md has commands that make good ones"

_quiet = logging.Logger("aiomqtt", logging.CRITICAL)  # It would report every failed try.


class Client(aiomqtt.Client):
    """aiomqtt 2 drops what the broker says in three of paho's callbacks, so they are extended.

    A second connection with the same `identifier` replaces the first at once. Otherwise a broker
    might notice a broken connection late, and publish its will over newer messages.
    """

    def __init__(
        self,
        broker: Broker,
        identifier: str,
        protocol: aiomqtt.ProtocolVersion,
        will: aiomqtt.Will | None,
    ) -> None:
        super().__init__(
            broker.host,
            broker.port,
            identifier=identifier,
            protocol=protocol,
            will=will,
            username=broker.user,
            password=broker.password,
            tls_context=broker.tls,
            keepalive=_KEEP_ALIVE_SECONDS,
            logger=_quiet,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self._broker = broker
        self.most_bytes = math.inf  # in a packet, if the broker has said
        self.refusal: str | None = None  # of the last message; only MQTT 5 tells

    def _on_connect(self, *arguments: Any) -> None:
        self.most_bytes = getattr(arguments[-1], "MaximumPacketSize", math.inf)
        super()._on_connect(*arguments)

    def _on_publish(self, *arguments: Any) -> None:
        *_, reason, _ = arguments
        self.refusal = str(reason).lower() if reason.is_failure else None
        super()._on_publish(*arguments)

    def _on_disconnect(self, *arguments: Any) -> None:
        if not self._connected.done():  # aiomqtt would wait on, and then report a time-out.
            self._connected.set_exception(aiomqtt.MqttError(_why_hung_up(self._broker)))
        super()._on_disconnect(*arguments)
        if self._disconnected.done():
            self._disconnected.exception()  # Or asyncio may print that nobody has looked at it.


def lacks_mqtt_5(error: Exception) -> bool:
    return isinstance(error, aiomqtt.MqttCodeError) and error.rc == _UNSUPPORTED_PROTOCOL


def explain(error: Exception) -> str:
    """A failure to connect, with what to do about it where TLS is the cause."""
    cause = error.__context__
    if not isinstance(cause, ssl.SSLCertVerificationError):
        return str(error)
    if cause.verify_code in _WRONG_NAME:
        advice = "the host in the URL must be in its subjectAltName"
    elif cause.verify_code in _NOT_STRICT:
        advice = f"since 3.13, Python refuses certificates without such extensions; {_RECIPE}"
    else:
        advice = "if its authority is your own, add ?cafile=FILE to the URL"
    return f"its certificate is refused: {cause.verify_message.rstrip('.')} ({advice})"


def _why_hung_up(broker: Broker) -> str:
    """Under TLS 1.3, a broker rejects a client's certificate only after the handshake."""
    if not broker.tls:
        guess = "if this port takes TLS, start the URL with mqtts://"
    elif broker.has_certificate:
        guess = "it may not trust the client certificate"
    else:
        guess = "it may require a client certificate: add certfile= and keyfile= to the URL"
    return f"it closed the connection before the login; {guess}"
