"""`listen:PORT` and `mqtt:NAME`: bots that connect by themselves."""

import re
from dataclasses import replace
from pathlib import Path

from lethe.agent.spec import Kind, PlayerSpec, Seat, Seats
from lethe.game import InputError


class Listening(Kind):
    names, usage, pattern = ("listen",), "listen:PORT", "listen:(?:(.*):)?(.*)"
    is_external = is_attended = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        host, port = found.groups()
        if not (re.fullmatch("[0-9]{1,5}", port) and 0 < int(port) < 2**16):
            raise InputError(f"listen: needs a port between 1 and 65535, not {port!r}")
        spec = PlayerSpec(f"listen-{port}", "listen", port=int(port))
        return replace(spec, host=host.strip("[]")) if host else spec

    def address(self) -> str:
        return f"{self.spec.host} port {self.spec.port}"

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.listening(self.spec.host, self.spec.port)


class BehindBroker(Kind):
    names, usage, pattern = ("mqtt",), "mqtt:NAME", "mqtt:(.*)"
    is_external = is_attended = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        if not found[1]:
            raise InputError("mqtt: needs the bot's name after it")
        return PlayerSpec(found[1], "mqtt", channel=found[1])

    def address(self) -> str:
        return f"mqtt:{self.spec.channel}"

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.behind_broker(self.spec.channel)
