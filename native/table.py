"""The hand loop. The header has its contract. It does without numpy, so a dealer starts quickly."""

import os
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lethe.native._kernels import ffi, lib
from lethe.native.cpu import use_avx2
from lethe.native.rules import MAX_ROUNDS, Rules

if TYPE_CHECKING:
    from lethe.native.tree import NativeStrategy

HELD_BYTES: int = lib.LETHE_TABLE_HELD
HOLD_SECONDS: float = lib.LETHE_TABLE_HOLD_MS / 1000


@dataclass(frozen=True)
class NativePlayer:
    """A built-in player, or a strategy with its buckets in each hand of a match."""

    fold_chance: float = 0.0
    raise_chance: float = 0.0
    by_equity: bool = False
    strategy: "NativeStrategy | None" = None
    buckets: memoryview | None = None  # [hand][position][MAX_ROUNDS], as uint32


class Table:
    """Until a seat is given a player or a socket, the loop stops at each of its turns.

    `fields` is the `lethe_table`, whose settings and seats' totals and times can be used as such.
    """

    def __init__(self, rules: Rules, names: Sequence[str], **settings: object) -> None:
        if any(len(name.encode()) >= lib.LETHE_TABLE_NAME for name in names):
            raise ValueError("a name is too long")
        seats = [{"name": name.encode()} for name in names]
        start = {
            "game": rules.pointer,
            "seats": seats,
            **dict.fromkeys(("log_file", "transactions", "trace"), -1),
            "avx2": use_avx2(),
            "state": {"finished": True},
        }
        self.fields: Any = ffi.new("lethe_table *", {**start, **settings})
        self.seats: list[Any] = list(self.fields.seats[0 : rules.pointer.players])
        self._rules = rules
        self._owned: dict[object, Any] = {}  # A struct does not hold what it points to.

    def seat_player(self, seat: int, player: NativePlayer, seed: int, hands: int) -> None:
        own, self._owned[seat] = self.seats[seat], player
        own.kind = lib.LETHE_EQUITY if player.by_equity else lib.LETHE_FIXED
        own.seed = seed % 2**64
        own.fold_chance, own.raise_chance = player.fold_chance, player.raise_chance
        if player.strategy and player.buckets:
            if len(self.seats) != 2 or player.buckets.nbytes != hands * 2 * MAX_ROUNDS * 4:
                raise ValueError("a strategy plays heads-up, and needs buckets for every hand")
            own.kind, own.strategy.policy = lib.LETHE_STRATEGY, player.strategy.pointer
            own.buckets = ffi.from_buffer("uint32_t[]", player.buckets)

    def seat_socket(self, seat: int, socket: int, unsent: bytes, read_ahead: bool) -> None:
        if len(unsent) > HELD_BYTES:
            raise ValueError("too much is queued")
        own = self.seats[seat]
        own.kind, own.socket, own.read_ahead = lib.LETHE_SOCKET, socket, read_ahead
        own.unsent, own.unsent_size = unsent, len(unsent)

    def seat_script(self, seat: int, answers: bytes) -> None:
        own = self.seats[seat]
        own.answers = self._owned[seat] = ffi.from_buffer("lethe_answer[]", answers)
        own.kind, own.answers_end = lib.LETHE_SCRIPTED, own.answers + len(self._owned[seat])

    def take_answer(self, seat: int) -> tuple[int, int] | None:
        """The kind and size at which a script has stopped, if any. `waited` gets its time."""
        own = self.seats[seat]
        if own.answers == own.answers_end:
            return None
        answer, own.answers = own.answers[0], own.answers + 1
        self.fields.waited = max(0.0, answer.seconds)
        return answer.kind, answer.size

    def vacate(self, seat: int) -> None:
        own = self.seats[seat]
        own.kind, own.unsent_size = lib.LETHE_ASKED, 0

    def deal(self, cards: bytes) -> "array[float]":
        """Make these the next hands. Their payoffs, [hand][seat], will be in the array."""
        count = len(cards) // lib.lethe_deal_size(self._rules.pointer)
        self._rules.check_deals(cards, count)
        payoffs = array("d", bytes(8 * count * len(self.seats)))
        buffers = ffi.from_buffer("uint8_t[]", cards), ffi.from_buffer("double[]", payoffs)
        self.fields.deals, self.fields.payoffs = self._owned["hands"] = buffers
        self.fields.end = self.fields.next + count
        return payoffs

    def play(self) -> bool:
        """True at a turn for the caller."""
        in_turn: bool = lib.lethe_table_play(self.fields)
        self._check()
        return in_turn

    def _check(self) -> None:
        """A file that fails is an `OSError`, with its descriptor as the file's name."""
        if error := self.fields.error:
            raise OSError(error, os.strerror(error), self.fields.failed_file)

    def act(self, kind: int, size: int, seconds: float) -> None:
        state = ffi.addressof(self.fields, "state")
        if not lib.lethe_is_legal(self._rules.pointer, state, kind, size):
            raise ValueError("the action is illegal")
        lib.lethe_table_act(self.fields, (kind, size), seconds)
        self._check()

    def allowance(self, seat: int) -> float:
        return float(lib.lethe_table_allowance(self.fields, seat))

    def budget(self, seat: int) -> float:
        return float(lib.lethe_table_budget(self.fields, seat))

    @property
    def betting(self) -> str:
        return str(ffi.string(self.fields.betting), "ascii")

    @property
    def cards(self) -> bytes:
        return bytes(ffi.buffer(self.fields.deal, lib.lethe_deal_size(self._rules.pointer)))

    def take_unsent(self, seat: int) -> bytes:
        return _take(self.seats[seat], "unsent", "unsent_size")

    def take_received(self) -> bytes:
        return _take(self.fields, "received", "received_size")

    def take_log(self) -> str:
        return _take(self.fields.log, "text", "size").decode()

    def take_betting(self) -> list[str]:
        return _take(self.fields.kept, "text", "size").decode().splitlines()


def _take(struct: Any, text: str, size: str) -> bytes:
    taken = bytes(ffi.buffer(getattr(struct, text), getattr(struct, size)))
    setattr(struct, size, 0)
    return taken
