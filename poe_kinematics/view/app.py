"""The view's server."""

from __future__ import annotations

import html
import io
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

from poe_kinematics.errors import InputError, KinematicsError
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import Trajectory
from poe_kinematics.types import Array
from poe_kinematics.view.cell import Cell

try:
    import viser

    from poe_kinematics.view.page import Page
    from poe_kinematics.view.state import ViewState
    from poe_kinematics.view.visuals import read_visuals
except ImportError as error:
    raise KinematicsError(
        f"the view needs this package's extra 'view' ({error}): pip install viser trimesh pycollada"
    ) from None


class View:
    """A page that is being served, until it is closed or Python ends. A notebook shows it in place."""

    def __init__(
        self, cell: Cell, q: Array | None, trajectory: Trajectory | None, host: str, port: int
    ) -> None:
        with ExitStack() as stack:
            self._server = stack.enter_context(listening(host, port))
            visuals = read_visuals(model_of(cell.arm))
            if visuals.missing:
                print(f"{visuals.summary} The first: {next(iter(visuals.missing.values()))}", file=sys.stderr)
            state = ViewState(cell, sum(len(part.mesh.faces) for part in visuals.parts), q)
            self._page = Page(self._server, state, visuals, trajectory)
            self.address, self._running = address_of(self._server), stack.pop_all()

    def wait(self) -> None:
        """Until Ctrl-C or SIGTERM. Then it is closed."""
        with suppress(KeyboardInterrupt), _sigterm_as_ctrl_c(), self:
            print(f"Open {self.address} in a browser. Ctrl-C stops.", flush=True)
            self._server.sleep_forever()

    def close(self) -> None:
        self._running.close()

    def __enter__(self) -> View:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        return (
            f'<iframe src="{html.escape(self.address)}" width="100%" height="720" frameborder="0"></iframe>'
        )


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
    if not isinstance(host, str) or not host.strip():
        raise InputError("the host is empty; give 127.0.0.1 for this machine alone, or 0.0.0.0 for everyone")
    if not isinstance(port, int) or not 0 <= port <= 65535:
        raise InputError(f"the port must be between 0 and 65535, not {port!r}")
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
