"""All that the package uses of rclpy beyond its public interface. A ROS update can break only this file.

Each piece says why the public way will not do, and has a test in test/ros/runtime/test_rclpy_internals.py.
"""

import ctypes
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from ctypes import CFUNCTYPE, PYFUNCTYPE, c_bool, c_char_p, c_int, c_void_p, py_object
from functools import cache
from typing import Any, NamedTuple

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.client import Client
from rclpy.context import Context
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.impl.rcutils_logger import RcutilsLogger
from rclpy.node import Node
from rclpy.service import Service
from rclpy.subscription import Subscription

Logger = RcutilsLogger  # for annotations: the type of `get_logger()` has no public name

# Waiting and taking without an executor.
#
# An executor takes whole nodes, and chooses the thread, the moment and the order itself. It tells no time of
# sending for a request, nor on Humble for a message. The EventsExecutor cannot run an `async` service, so it
# cannot reply later. The others can, but take 1.6 times the CPU for a request, and 2.4 times for a message.


class NoExecutor(MutuallyExclusiveCallbackGroup):
    """The executor of a PartlySpunNode leaves this group's members to the `take_` functions."""


class PartlySpunNode(Node):
    """The EventsExecutor asks no group whether it `can_execute`. So it is not shown those members at all."""

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        return _for_the_executor(super().subscriptions)

    @property
    def services(self) -> Iterator[Service]:
        return _for_the_executor(super().services)

    @property
    def clients(self) -> Iterator[Client]:
        return _for_the_executor(super().clients)


def _for_the_executor(entities: Iterable[Any]) -> Iterator[Any]:
    return (each for each in entities if not isinstance(each.callback_group, NoExecutor))


class WaitSet:
    def __init__(
        self,
        context: Context,
        subscriptions: Sequence[Subscription],
        services: Sequence[Service],
        clients: Sequence[Client],
    ) -> None:
        counts = len(subscriptions), 0, 0, len(clients), len(services), 0
        self._set = rclpy_implementation.WaitSet(*counts, context.handle)
        self._members = [
            *((self._set.add_subscription, each.handle) for each in subscriptions),
            *((self._set.add_service, each.handle) for each in services),
            *((self._set.add_client, each.handle) for each in clients),
        ]

    def wait(self, seconds: float) -> None:
        """Without the GIL, until one of them has something to take."""
        self._set.clear_entities()
        for add, handle in self._members:
            add(handle)
        self._set.wait(int(1e9 * seconds))


class TakenMessage(NamedTuple):
    message: Any
    sent_at: int  # nanoseconds, by the sender's wall clock
    received_at: int  # by ours


class TakenRequest(NamedTuple):
    request: Any
    sent_at: int
    caller: Any  # for send_reply


def take_message(subscription: Subscription) -> TakenMessage | None:
    if taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
        message, info = taken
        return TakenMessage(message, info["source_timestamp"], info["received_timestamp"])
    return None


def take_request(service: Service) -> TakenRequest | None:
    request, info = service.handle.service_take_request(service.srv_type.Request)
    return info and TakenRequest(request, info.source_timestamp, info.request_id)


def take_response(client: Client) -> None:
    """If one has come, it completes the future that `call_async` gave."""
    info, response = client.handle.take_response(client.srv_type.Response)
    if info:
        with suppress(KeyError):  # nobody waits for it any more
            client.get_pending_request(info.request_id.sequence_number).set_result(response)


# Freeing large messages.


def free_in_steps(*kinds: Any) -> None:
    """Python frees a whole list in one hold of the GIL, unless its items run Python code as they go."""
    for kind in kinds:
        kind.__del__ = lambda _message: None


def forget_attribute_names() -> None:
    """rclpy makes a new string for each field that it packs, and Python's cache of attribute names keeps
    thousands of them. Each keeps a whole block of a freed message's memory from going back to the system.
    """
    (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()


# Sending a reply without the GIL.
#
# rclpy keeps the GIL while the middleware serializes and sends a reply, and while it waits up to 0.1 s for a
# client that it has not discovered. The velocity control would stand still meanwhile. So this takes the same
# steps through ctypes, which lets go of the GIL.

RCL_RET_TIMEOUT = 2

_RCL = ctypes.CDLL(rclpy_implementation.__file__)  # its symbols include those of the rcl that it is linked to
_send_response = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)(("rcl_send_response", _RCL))
_capsule_pointer = PYFUNCTYPE(c_void_p, py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))


class _RequestId(ctypes.Structure):
    """rmw_request_id_t"""

    _fields_ = ("writer_guid", ctypes.c_uint8 * 16), ("sequence_number", ctypes.c_int64)


def send_reply(service: Service, response: Any, caller: Any) -> None:
    """As `service.send_response`, from any thread."""
    address = _address_of(caller)
    if address is None or not isinstance(response, service.srv_type.Response):
        service.send_response(response, caller)
        return
    create, fill, destroy = _converters(service.srv_type.Response)
    if not (message := create()):
        raise MemoryError
    with service.handle:
        try:
            if not fill(response, message):  # it calls Python for each field, so other threads get turns
                raise RuntimeError(f"a reply of {service.srv_name} could not be packed")
            status = _send_response(service.handle.pointer, address, message)
        finally:
            destroy(message)
    if status:
        _RCL.rcutils_reset_error()
        if status != RCL_RET_TIMEOUT:
            raise RuntimeError(f"a reply of {service.srv_name} could not be sent: rcl's error {status}")
        warnings.warn(f"a reply of {service.srv_name} timed out", RuntimeWarning, stacklevel=1)


def _address_of(request_id: Any) -> int | None:
    """Python is not shown the caller's GUID. None if this rclpy lays the object out in another way."""
    if type(type(request_id)).__name__ != "pybind11_type":
        return None
    address = c_void_p.from_address(id(request_id) + object.__basicsize__).value  # pybind11's first field
    is_found = address and _RequestId.from_address(address).sequence_number == request_id.sequence_number
    return address if is_found else None


@cache
def _converters(kind: Any) -> tuple[Callable[..., Any], ...]:
    """rosidl's functions for the message's C struct. Only a PYFUNCTYPE keeps the GIL."""
    return (
        PYFUNCTYPE(c_void_p)(_capsule_pointer(kind._CREATE_ROS_MESSAGE, None)),
        PYFUNCTYPE(c_bool, py_object, c_void_p)(_capsule_pointer(kind._CONVERT_FROM_PY, None)),
        CFUNCTYPE(None, c_void_p)(_capsule_pointer(kind._DESTROY_ROS_MESSAGE, None)),
    )
