"""Listen on a port, and answer with uvicorn."""

import socket
from ipaddress import ip_address

import uvicorn

from registry.db.connection import Database
from registry.errors import InputError
from registry.web.app import THREADS, create_app


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1_024)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on --host {host} --port {port}: {cause}") from None
    # Connections inherit this. Without it, each reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_private(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def serve(database: Database, listener: socket.socket, *, shows_authors: bool) -> None:
    """Until SIGINT or SIGTERM, which is raised again once the requests in hand are answered."""
    with database.pooled(THREADS) as pooled:
        settings = uvicorn.Config(
            create_app(pooled, shows_authors=shows_authors),
            log_level="warning",
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=5,
        )
        uvicorn.Server(settings).run([listener])
