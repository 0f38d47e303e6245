"""One of our games, as OpenSpiel plays it."""

import pyspiel


def open_spiel_game(game):
    def row(numbers):
        return " ".join(map(str, numbers))

    sizes = {"stack": row(game.stacks)} if game.no_limit else {"raiseSize": row(game.raise_sizes)}
    parameters = {
        "betting": "nolimit" if game.no_limit else "limit",
        "bettingAbstraction": "fullgame" if game.no_limit else "fcpa",
        "numPlayers": game.players,
        "numRounds": game.rounds,
        "blind": row(game.blinds),
        "firstPlayer": row(first + 1 for first in game.first_players),
        "maxRaises": row(game.max_raises),
        "numSuits": game.suits,
        "numRanks": game.ranks,
        "numHoleCards": game.hole_cards,
        "numBoardCards": row(game.board_cards),
    }
    return pyspiel.load_game("universal_poker", parameters | sizes)
