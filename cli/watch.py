"""`lethe watch`."""

from typing import Annotated

import typer

from lethe.cli.output import note


def watch(
    url: Annotated[str, typer.Argument(help="The broker, as given to a tournament's --mqtt.")],
    follow: Annotated[
        bool, typer.Option("--follow", help="When a run ends, wait for the next.")
    ] = False,
) -> None:
    """Show a tournament's live table."""
    from rich.console import Console
    from rich.live import Live

    from lethe.agent.mqtt.broker import parse_broker
    from lethe.agent.mqtt.link import Link
    from lethe.matchserver.output.live import LiveTable

    broker, console = parse_broker(url), Console()
    topic = broker.feed_topic("standings")
    with Link(broker, topic) as link:
        link.connect()
        note(f"Watching {topic} on {broker}")
        with Live(console=console, auto_refresh=False, transient=True) as live:
            while True:
                if table := LiveTable.read(link.receive()):
                    if table.state != "running" and not follow:
                        break
                    if console.is_terminal:
                        live.update(table, refresh=True)
                    else:
                        console.print(table)
    console.print(table)
