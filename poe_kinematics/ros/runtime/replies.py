"""Sends a service's reply without the GIL.

rclpy keeps the GIL while the middleware serializes and sends a reply, and while it waits up to 0.1 s for a
client that it has not discovered. It has no public way round that. So this takes the same steps through
ctypes, which lets go of the GIL, and it alone knows how rclpy reaches rcl.
"""

import ctypes
import warnings
from collections.abc import Callable
from ctypes import CFUNCTYPE, PYFUNCTYPE, c_bool, c_char_p, c_int, c_void_p, py_object
from functools import cache
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.service import Service

from .memory import memory

RCL_RET_TIMEOUT = 2

_RCL = ctypes.CDLL(rclpy_implementation.__file__)  # its symbols include those of the rcl that it is linked to
_send_response = CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)(("rcl_send_response", _RCL))
_capsule_pointer = PYFUNCTYPE(c_void_p, py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))


class _RequestId(ctypes.Structure):
    """rmw_request_id_t"""

    _fields_ = ("writer_guid", ctypes.c_uint8 * 16), ("sequence_number", ctypes.c_int64)


def send_reply(service: Service, response: Any, header: Any) -> None:
    """As `service.send_response`, from any thread."""
    request_id = getattr(header, "request_id", header)  # executors differ in which they give
    address = _address_of(request_id)
    if address is None or not isinstance(response, service.srv_type.Response):
        Service.send_response(service, response, header)
        return
    create, fill, destroy = _converters(service.srv_type.Response)
    if not (message := create()):
        raise MemoryError
    with memory.at_work(), service.handle:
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
