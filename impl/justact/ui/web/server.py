"""Putting the page together, and serving it on the loopback address."""

import base64
import hashlib
import logging
import os
import socket
import threading
from collections.abc import Callable
from contextlib import closing
from typing import Any

from flask import Flask
from waitress import create_server, wasyncore  # type: ignore[attr-defined]

from justact.api.agent import Agent
from justact.api.standby import Standby
from justact.errors import InputError
from justact.ui.web.guard import LOOPBACK, Guard
from justact.ui.web.screens import Screens
from justact.ui.web.site import Site

_LARGEST_FORM = 1 << 20
_LOOK_SECONDS = 0.2


def application(agent: Agent, standby: Standby, port: int) -> tuple[Flask, str]:
    """The application, and the link that admits a browser to it."""
    app = Flask(__name__, static_folder=None)
    site = Site(app, agent, standby)
    style = base64.b64encode(hashlib.sha256(site.style.encode()).digest()).decode()
    guard = Guard(app, port, f"'sha256-{style}'")
    site.route(guard.path, Screens(site))
    return app, guard.link


def serve_pages(
    agent: Agent, port: int, stop: threading.Event, on_start: Callable[[str], object]
) -> None:
    """Serve until `stop` is set. `on_start` gets the link."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on {LOOPBACK}:{port}: {cause}") from None
    with closing(listener), Standby(agent) as standby:
        app, link = application(agent, standby, listener.getsockname()[1])
        # It warns whenever a request has to wait for a thread.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        channels: dict[Any, Any] = {}
        server = create_server(
            app, channels, sockets=[listener], ident="justact", max_request_body_size=_LARGEST_FORM
        )
        try:
            on_start(link)
            while not stop.is_set():
                wasyncore.loop(_LOOK_SECONDS, use_poll=True, map=channels, count=1)
        finally:
            server.task_dispatcher.shutdown()
            wasyncore.close_all(channels)
