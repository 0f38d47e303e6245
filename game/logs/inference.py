"""Telling which game a log was played under. The unit of every figure depends on it."""

from pathlib import Path

from lethe.game.definition import Game
from lethe.game.errors import InputError
from lethe.game.gamefile import BUNDLED_GAMES, game_name, load_game
from lethe.game.logs.hands import Hands, quoted
from lethe.game.logs.sources import warn

_SAMPLE = 1000  # hands
_ENOUGH_TO_SEE_THE_DECK = 10  # hands


class GameFinder:
    """Gives each match its game, and words for where that came from."""

    def __init__(self, given: Game | None) -> None:
        self._given = given
        self._files: dict[Path, Game | None] = {}
        self.latest = given  # The likeliest game of the next match.

    def find(self, hands: Hands, header: str | None, folder: Path) -> tuple[Game, str]:
        """`hands` start the match, and `header` is the game's path if a header gave one."""
        if self._given:
            return self._given, "the game that was given"
        for path in (folder / header, Path(header)) if header else ():
            if game := self._file(path):
                self.latest = game
                return game, f"the game in {path}, which the header names"
        self.latest = game = self._by_replay(hands[:_SAMPLE], header)
        name = game_name(game) or "the game of the match before"
        return game, f"{name}, which the match's first hands fit"

    def _file(self, path: Path) -> Game | None:
        if path not in self._files:
            self._files[path] = None
            try:
                if path.is_file():
                    self._files[path] = load_game(path)
            except InputError as error:
                warn(f"cannot use the game that a header names: {error}")
            except OSError:
                pass  # Paths from other people's disks need not even be valid here.
        return self._files[path]

    def _by_replay(self, sample: Hands, header: str | None) -> Game:
        if self.latest and not sample.under(self.latest).unsound().any():
            return self.latest
        trials = [sample.under(load_game(name)) for name in BUNDLED_GAMES]
        misfits = [int(trial.unsound().sum()) for trial in trials]
        fewest = min(misfits)
        best = [trial for trial, count in zip(trials, misfits, strict=True) if count == fewest]
        absent = f", and {quoted(header)}, which its header names, is not here" if header else ""
        # A few hands may fail: they are then reported by line, as faults of the log.
        if fewest == len(sample) or fewest > max(1, len(sample) // 10):
            nearest = max(best, key=lambda trial: int(trial.lines["verdict"].sum()))
            problem = nearest.problem(int(nearest.unsound().argmax()))
            raise InputError(
                f"cannot tell the game of {sample.source}: its hands fit no bundled game{absent}; "
                f"give it with --game (under {game_name(nearest.game)}, the nearest: {problem})"
            )
        games = [trial.game for trial in best]
        if len({game.big_blind for game in games}) > 1:
            raise InputError(
                f"cannot tell the game of {sample.source}: its hands fit "
                f"{' and '.join(str(game_name(game)) for game in games)}, whose blinds differ"
                f"{absent}; give it with --game"
            )
        # Hands of a short deck fit the full one too.
        likeliest = min if len(sample) >= _ENOUGH_TO_SEE_THE_DECK else max
        return likeliest(games, key=lambda game: len(game.deck))
