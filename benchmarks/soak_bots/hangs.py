"""Now and then it hangs, beside a daemon that ignores SIGTERM."""

import os
import signal
import time

from lethe.agent import Player
from lethe.game import Action, View


class Hangs(Player):
    def act(self, view: View) -> Action:
        if self.draw(view) < 0.01:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            if not os.fork():
                os.setsid()
            time.sleep(600)
            os._exit(0)
        return Action.call()
