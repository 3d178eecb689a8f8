import os
import resource
import signal

import pytest

from sidkit_core import tlv
from sidkit_host.files.confined import MAX_BYTES, MAX_SECONDS, Failed, confined
from support.portable import refused


def test_the_child_has_its_caps():
    assert confined(resource.getrlimit, resource.RLIMIT_CPU) == (MAX_SECONDS, MAX_SECONDS)
    with refused("too-large"):
        confined(bytearray, MAX_BYTES)
    with refused("too-large"):
        confined(os.abort)


def test_our_own_error_comes_back_as_it_is():
    with refused("cut-short"):
        confined(tlv.fields, b"\x80\5")


def test_any_other_error_or_a_crash_is_a_failure():
    with pytest.raises(Failed, match="ValueError"):
        confined(int, "x")
    with pytest.raises(Failed):
        confined(signal.raise_signal, signal.SIGSEGV)
