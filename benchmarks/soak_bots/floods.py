"""A program for heads-up Kuhn poker. Now and then it floods the dealer, or its own output."""

import random
import socket
import sys

with socket.create_connection((sys.argv[1], int(sys.argv[2]))) as dealer:
    dealer.sendall(b"VERSION:2.0.0\r\n")
    for line in dealer.makefile("rb"):
        _, position, _, betting, _ = line.split(b":")
        if betting in ([b"", b"cr"], [b"c", b"r"])[int(position)]:
            draw = random.random()
            while draw < 0.01:
                dealer.sendall(b"#\n" * 10_000)
            while draw < 0.02:
                print("x" * 100_000)
            dealer.sendall(line.rstrip() + b":c\r\n")
