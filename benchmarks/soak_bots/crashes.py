"""Now and then it raises an exception, or is killed."""

import os
import signal

from lethe.agent import Player
from lethe.game import Action, View


class Crashes(Player):
    def act(self, view: View) -> Action:
        if self.draw(view) < 0.01:
            raise RuntimeError("as planned")
        if self.draw(view) < 0.02:
            os.kill(os.getpid(), signal.SIGKILL)
        return Action.call()
