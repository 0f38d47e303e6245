"""A connection to an MQTT broker that carries JSON objects, and mends itself in the background."""

import asyncio
import json
import logging
import queue
import socket
import threading
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple, Self

import aiomqtt

from lethe.agent.mqtt.broker import Broker
from lethe.game.errors import LetheError

VERSION = 1

_MOST_WAITING = 10_000  # Messages to send. Beyond it the oldest are dropped.
_MOST_UNREAD = 100
_MOST_BYTES = 4 << 20
_SECONDS_BETWEEN_TRIES = 0.5
_SECONDS_TO_FLUSH = 5
_KEEP_ALIVE_SECONDS = 30

_log = logging.getLogger(__name__)
_quiet = logging.Logger("aiomqtt", logging.CRITICAL)  # It would report every failed try.

Message = dict[str, Any]


class _Outgoing(NamedTuple):
    topic: str
    payload: str
    qos: int
    retain: bool


class Link:
    """Use it in a `with` block. No method waits on the network but `connect` and `receive`."""

    def __init__(self, broker: Broker, subscription: str | None = None) -> None:
        self.broker = broker
        self.connected = False
        self.outages = 0
        self._subscription = subscription
        self._problem: Exception | None = None
        self._tried = threading.Event()
        self._closing = False
        self._waiting: deque[_Outgoing] = deque(maxlen=_MOST_WAITING)
        self._retained: dict[str, _Outgoing] = {}
        self._unread: queue.Queue[Message] = queue.Queue(_MOST_UNREAD)
        self._wake = asyncio.Event()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        self._rouse()
        self._thread.join(_SECONDS_TO_FLUSH)

    def connect(self) -> None:
        """Wait for the first try. Its failure is likelier a mistake than an outage, so raise it."""
        self._tried.wait()
        if not self.connected:
            raise LetheError(f"cannot connect to {self.broker}: {self._problem}")

    def send(self, topic: str, message: Message) -> None:
        """At most once, and only while connected: for what the sender repeats until answered."""
        if self.connected:
            self._enqueue(_Outgoing(topic, _encode(message), 0, False))

    def publish(self, topic: str, message: Message, retain: bool = False) -> None:
        """At least once, after any outage. Of retained messages, only a topic's latest counts."""
        outgoing = _Outgoing(topic, _encode(message), 1, retain)
        if retain:
            self._retained[topic] = outgoing
        if self.connected or not retain:
            self._enqueue(outgoing)

    def receive(self, seconds: float | None = None) -> Message:
        """The next message, or an empty one if none comes in time."""
        try:
            return self._unread.get(timeout=seconds)
        except queue.Empty:
            return {}

    def _enqueue(self, outgoing: _Outgoing) -> None:
        self._waiting.append(outgoing)
        self._rouse()

    def _rouse(self) -> None:
        with suppress(RuntimeError):  # The loop has ended.
            self._loop.call_soon_threadsafe(self._wake.set)

    def _run(self) -> None:
        try:
            with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
                runner.run(self._stay_connected())
        finally:
            self.connected = False
            self._tried.set()

    async def _stay_connected(self) -> None:
        last_try = False
        while not last_try:
            last_try = self._closing
            try:
                await self._session()
                last_try = True
            except* aiomqtt.MqttError as errors:
                if self.connected or not self._tried.is_set():
                    self._problem = errors.exceptions[0]
                    self.outages += 1
                    _log.warning("warning: no connection to %s: %s", self.broker, self._problem)
                self.connected = False
                self._tried.set()
                await asyncio.sleep(0 if self._closing else _SECONDS_BETWEEN_TRIES)

    async def _session(self) -> None:
        client = aiomqtt.Client(
            self.broker.host,
            self.broker.port,
            username=self.broker.user,
            password=self.broker.password,
            tls_context=self.broker.tls,
            keepalive=_KEEP_ALIVE_SECONDS,
            logger=_quiet,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        async with client, asyncio.TaskGroup() as tasks:
            reader = tasks.create_task(self._read(client))
            if self._subscription:
                await client.subscribe(self._subscription, qos=1)
            self.connected = True
            self._tried.set()
            self._waiting.extend(list(self._retained.values()))  # The broker may have lost them.
            await self._write(client)
            reader.cancel()

    async def _write(self, client: aiomqtt.Client) -> None:
        while not self._closing or self._waiting:
            if not self._waiting:
                await self._wake.wait()
                self._wake.clear()
                continue
            outgoing = self._waiting.popleft()
            try:
                await client.publish(*outgoing)
            except (aiomqtt.MqttError, asyncio.CancelledError):
                if outgoing.qos:
                    self._waiting.appendleft(outgoing)
                raise

    async def _read(self, client: aiomqtt.Client) -> None:
        async for arrival in client.messages:
            if message := _decode(arrival.payload):
                with suppress(queue.Full):
                    self._unread.put_nowait(message)


def _encode(message: Message) -> str:
    return json.dumps({"version": VERSION, **message}, allow_nan=False)


def _decode(payload: bytes) -> Message | None:
    """None for anything but a JSON object with a version."""
    with suppress(ValueError, RecursionError):
        message = json.loads(payload) if len(payload) <= _MOST_BYTES else None
        if isinstance(message, dict) and isinstance(message.get("version"), int):
            return message
    return None


def check_version(message: Message) -> None:
    if message["version"] > VERSION:
        raise LetheError(
            f"a message has version {message['version']}, and this Lethe reads version {VERSION}:"
            " upgrade it"
        )
