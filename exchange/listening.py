"""Opens a listening TCP port, or says plainly why it cannot."""

import errno
import os
import socket
from typing import Final

from exchange.inputs.text import InputError

BACKLOG: Final = 1024


class ListenError(InputError):
    """A port could not be opened."""


def listen(host: str, port: int, name: str) -> socket.socket:
    """Open one listening socket, IPv4 if the host has both, so that a free port has one number."""
    try:
        family, kind, protocol, _, address = min(
            socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
        )
        # asyncio turns Nagle's algorithm off only where the protocol number says TCP.
        listener = socket.socket(family, kind, protocol or socket.IPPROTO_TCP)
    except (OSError, UnicodeError) as error:
        raise ListenError(f'cannot listen on host "{host}": {error}') from None
    try:
        if os.name == "posix":  # On Windows this would let two programs share a port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen(BACKLOG)
    except OSError as error:
        listener.close()
        raise ListenError(_explain(error, host, port, name)) from None
    return listener


def _explain(error: OSError, host: str, port: int, name: str) -> str:
    if error.errno == errno.EADDRINUSE:
        return (
            f'port {port} ("{name}") is already in use on {host}; stop the program that has it, '
            "or set another port (0 picks a free one)"
        )
    return f'cannot listen on {host} port {port} ("{name}"): {error.strerror}'
