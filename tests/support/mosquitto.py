"""A real MQTT broker for tests, on loopback alone."""

import getpass
import json
import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path
from threading import Event

from paho.mqtt.client import CallbackAPIVersion, Client
from servers import free_port, listening_hosts, running, wait_until

ACL = Path(__file__).parents[2] / "docs/mosquitto.acl"
PROGRAM = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin")


class Mosquitto(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.port = folder, free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self, *settings):
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", "log_dest none"]
        conf = self.folder / "mosquitto.conf"
        conf.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))
        self.process = self.enter_context(running(PROGRAM, "-c", conf))
        assert wait_until(lambda: listening_hosts(self.process)) == {"127.0.0.1"}

    def passwords(self, *users):
        file = self.folder / "passwords"
        file.write_text("".join(f"{user}:{user}/secret\n" for user in users))
        subprocess.run(["mosquitto_passwd", "-U", file], check=True)
        return f"password_file {file}"

    def login(self, user):
        return f"mqtt://{user}:{user}%2Fsecret@127.0.0.1:{self.port}"

    def overhear(self):
        """A list that grows by each (topic, message), through a client that is not Lethe's."""
        heard, subscribed = [], Event()
        client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe("#", qos=1)
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _, __, new: heard.append((new.topic, json.loads(new.payload)))
        client.connect("127.0.0.1", self.port)
        client.loop_start()
        self.callback(client.loop_stop)
        self.callback(client.disconnect)
        assert subscribed.wait(60)
        return heard
