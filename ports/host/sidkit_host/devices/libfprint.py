"""USB sensors that give an image, through the system's libfprint 2.

Its Python bindings belong to the system's interpreter, not to ours, so we call the few functions directly.
"""

import ctypes
import time
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_uint, c_void_p
from functools import cache

from sidkit_core.errors import DeviceError, SidkitError, UnusableFinger
from sidkit_core.image import GreyImage

from .device import POLL_SECONDS, Device


class _Error(ctypes.Structure):
    _fields_ = (("domain", c_uint), ("code", c_int), ("message", c_char_p))


class _List(ctypes.Structure):
    _fields_ = (("items", POINTER(c_void_p)), ("count", c_uint))


_Finished = ctypes.CFUNCTYPE(None, c_void_p, c_void_p, c_void_p)
_ERROR_OUT = POINTER(POINTER(_Error))
_FUNCTIONS = {  # what each returns, and then what it takes
    "fp_context_new": (c_void_p,),
    "fp_context_get_devices": (POINTER(_List), c_void_p),
    "fp_device_get_driver": (c_char_p, c_void_p),
    "fp_device_get_name": (c_char_p, c_void_p),
    "fp_device_has_feature": (c_int, c_void_p, c_uint),
    "fp_device_open_sync": (c_int, c_void_p, c_void_p, _ERROR_OUT),
    "fp_device_close_sync": (c_int, c_void_p, c_void_p, _ERROR_OUT),
    "fp_device_capture": (None, c_void_p, c_int, c_void_p, _Finished, c_void_p),
    "fp_device_capture_finish": (c_void_p, c_void_p, c_void_p, _ERROR_OUT),
    "fp_device_retry_quark": (c_uint,),
    "fp_image_get_width": (c_uint, c_void_p),
    "fp_image_get_height": (c_uint, c_void_p),
    "fp_image_get_data": (c_void_p, c_void_p, POINTER(c_size_t)),
    "g_cancellable_new": (c_void_p,),
    "g_cancellable_cancel": (None, c_void_p),
    "g_main_context_iteration": (c_int, c_void_p, c_int),
    "g_error_free": (None, POINTER(_Error)),
    "g_object_unref": (None, c_void_p),
}
_CAN_CAPTURE = 1
_RETRY_CODES = {1: "too-small", 2: "off-centre"}
_USUAL_DPI = 500, 500
_DRIVERS_DPI = {b"uru4000": (630, 405)}  # a U.are.U's raw frame, which its maker's own software rescales


@cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL("libfprint-2.so.2")
        for name, (result, *arguments) in _FUNCTIONS.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise DeviceError("no-libfprint", "USB sensors need libfprint 1.92 or later; install it") from error
    return library


class UsbSensor(Device[GreyImage]):
    """`index` counts the sensors that give an image. libfprint seldom knows their resolution.

    It ends a capture only when the finger is lifted, so a touch counts once.
    """

    def __init__(self, index: int, dpi: tuple[int, int] | None) -> None:
        self._index = index
        self._dpi = dpi
        self._context: int | None = None
        self._device: int | None = None
        self._capture: int | None = None  # what cancels the capture in progress
        self._outcome: GreyImage | SidkitError | None = None
        self._callback = _Finished(self._finished)

    @property
    def ready(self) -> bool:
        return bool(self._capture)

    def cancel(self) -> None:
        if self._capture:
            _library().g_cancellable_cancel(self._capture)
            while self._capture:
                _library().g_main_context_iteration(None, True)
        self._outcome = None

    def close(self) -> None:
        self.cancel()
        if self._device:
            _library().fp_device_close_sync(self._device, None, None)
        if self._context:
            _library().g_object_unref(self._context)
        self._context = self._device = None

    def _poll(self) -> GreyImage | None:
        library = _library()
        if not self._device:
            self._open()
        if not self._capture and self._outcome is None:
            self._capture = library.g_cancellable_new()
            library.fp_device_capture(self._device, True, self._capture, self._callback, None)
        if not library.g_main_context_iteration(None, False):
            time.sleep(POLL_SECONDS / 10)  # drivers take an image in many small transfers
        outcome, self._outcome = self._outcome, None
        if isinstance(outcome, DeviceError):
            self.close()
        if isinstance(outcome, SidkitError):
            raise outcome
        return outcome

    def _open(self) -> None:
        library = _library()
        self._context = library.fp_context_new()
        usable = _usable(self._context)
        if self._index >= len(usable):
            self.close()
            raise DeviceError("unplugged", "libfprint finds no such sensor that gives images; plug one in")
        error = POINTER(_Error)()
        if not library.fp_device_open_sync(usable[self._index], None, byref(error)):
            self.close()
            raise _failure(error)
        self._device = usable[self._index]

    def _finished(self, device: int, result: int, _nothing: int) -> None:
        library = _library()
        library.g_object_unref(self._capture)
        self._capture = None
        error = POINTER(_Error)()
        image = library.fp_device_capture_finish(device, result, byref(error))
        if not image:
            self._outcome = _failure(error)
            return
        size = c_size_t()
        address = library.fp_image_get_data(image, byref(size))
        pixels = bytearray(ctypes.string_at(address, size.value))
        width, height = library.fp_image_get_width(image), library.fp_image_get_height(image)
        library.g_object_unref(image)
        dpi = self._dpi or _DRIVERS_DPI.get(library.fp_device_get_driver(device), _USUAL_DPI)
        self._outcome = GreyImage(pixels, width, height, 8, *dpi)


def usb_sensors() -> list[str]:
    """Return the names of those that give an image, in the order of their numbers. None is opened."""
    library = _library()
    context = library.fp_context_new()
    names = [library.fp_device_get_name(device).decode(errors="replace") for device in _usable(context)]
    library.g_object_unref(context)
    return names


def _usable(context: int | None) -> list[int]:
    found = _library().fp_context_get_devices(context).contents
    devices = found.items[: found.count]
    return [device for device in devices if _library().fp_device_has_feature(device, _CAN_CAPTURE)]


def _failure(error: "ctypes._Pointer[_Error]") -> SidkitError:
    """Take over one of the library's errors, and return ours for it."""
    domain, code, said = error.contents.domain, error.contents.code, error.contents.message
    _library().g_error_free(error)
    if domain == _library().fp_device_retry_quark():
        return UnusableFinger(_RETRY_CODES.get(code, "no-finger"), "the sensor wants the finger placed again")
    return DeviceError(
        "unplugged", f"the USB sensor failed ({said.decode(errors='replace')}); plug it in again"
    )
