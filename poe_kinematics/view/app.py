"""The server behind `poe-kinematics view`."""

from __future__ import annotations

import io
import signal
import socket
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.errors import InputError, KinematicsError

try:
    import viser

    from poe_kinematics.view.page import Page
    from poe_kinematics.view.posing import Posing
    from poe_kinematics.view.visuals import read_visuals
except ImportError as error:
    raise KinematicsError(
        f"the view needs this package's extra 'view' ({error}): pip install viser trimesh pycollada"
    ) from None


def serve(arm: Chain, host: str = "127.0.0.1", port: int = 8080, package_paths: Sequence[str] = ()) -> None:
    """Prints the address, and blocks until Ctrl-C or SIGTERM. Port 0 takes any free one."""
    with suppress(KeyboardInterrupt), _sigterm_as_ctrl_c(), listening(host, port) as server:
        visuals = read_visuals(model_of(arm), package_paths)
        if visuals.missing:
            print(f"{visuals.summary} The first: {next(iter(visuals.missing.values()))}", file=sys.stderr)
        Page(server, Posing(arm, sum(len(part.mesh.faces) for part in visuals.parts)), visuals)
        print(f"Open {address_of(server)} in a browser. Ctrl-C stops.", flush=True)
        server.sleep_forever()


@contextmanager
def listening(host: str, port: int) -> Iterator[viser.ViserServer]:
    _check_address(host, port)
    with redirect_stdout(io.StringIO()):  # viser prints a banner even when told to be quiet
        server = _UnsharedServer(host, port, verbose=False)
    try:
        yield server
    finally:
        with redirect_stdout(io.StringIO()):
            server.stop()


def address_of(server: viser.ViserServer) -> str:
    host = server.get_host()
    return f"http://{f'[{host}]' if ':' in host else host}:{server.get_port()}"


class _UnsharedServer(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """viser would let any visitor publish the page through a tunnel. Only the host says who sees it."""


def _check_address(host: str, port: int) -> None:
    """Given an address that it cannot have, viser tries other ports in silence, and then hangs."""
    if not host.strip():
        raise InputError("the host is empty; give 127.0.0.1 for this machine alone, or 0.0.0.0 for everyone")
    if not 0 <= port <= 65535:
        raise InputError(f"the port must be between 0 and 65535, not {port}")
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(address[:2], family=family).close()
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host!r}, port {port}: {cause}") from None


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # which alone receives signals
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
