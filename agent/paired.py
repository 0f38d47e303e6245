"""Playing a Python player at the other end of a socket from Lethe's own dealer.

`client.py` checks all that a stranger's dealer says. This dealer sends only the player's turns,
each after a comment with its time, and the ends of hands, and needs no checking.
"""

import socket
import sys

from lethe.agent.client import written
from lethe.agent.player import Player
from lethe.agent.quick_views import Draft, States, hears_ends
from lethe.game import Action, Game, View, format_cards
from lethe.game.protocol import TIME_COMMENT, VERSION, parse_view

_CARDS = {int.from_bytes(format_cards([card]).encode(), sys.byteorder): card for card in range(52)}


def play_paired(player: Player, game: Game, stream: socket.socket) -> None:
    """Play a started player until the dealer hangs up.

    Every message wakes this process with cold caches, so it runs as little code as it can.
    """
    states, wants_ends, hidden = States(game), hears_ends(player), ((),) * game.players
    hole_cards, call, mark = game.hole_cards, Action.call(), TIME_COMMENT.encode()
    seconds, unfinished = None, b""
    stream.sendall(f"{VERSION}\r\n".encode())
    while data := stream.recv(4096):
        *lines, unfinished = (unfinished + data).split(b"\r\n")
        for line in lines:
            if line.startswith(mark):
                seconds = float(line[len(mark) :])
            elif seconds is not None:
                _, place, hand, betting, shown = line.split(b":")
                names = memoryview(shown.translate(None, b"|/")).cast("H")
                cards, position = tuple(map(_CARDS.__getitem__, names)), int(place)
                view = Draft()
                view.state, view.position, view.hand = states[betting], position, int(hand)
                view.holes = (*hidden[:position], cards[:hole_cards], *hidden[position + 1 :])
                view.board, view.seconds_left, seconds = cards[hole_cards:], seconds, None
                view.__class__ = View
                choice = player.act(view)
                reply = b"c" if choice is call else written(game, choice).encode()
                stream.sendall(b"%b:%b\r\n" % (line, reply))
            elif wants_ends:
                player.end_hand(parse_view(game, line.decode()))
