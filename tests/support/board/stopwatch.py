"""Runs on the emulated Cortex-M0+: gives the stand-ins' wires a real speed, and the processor a Pico's."""

import emulator
from bench import machine, state

MS_A_MILLION = 14  # instructions, as an emulated RP2040 with its flash cache takes them

_any, _write, _draw, _feed = machine.UART.any, machine.UART.write, machine.I2C.writevto, machine.WDT.feed


class watch:
    on_wires = 0  # microseconds that commands, their replies and the display have taken
    upload_began = upload_ended = drawn_at = fed_at = 0
    most_waiting = longest_unfed = 0


def now():
    """In microseconds."""
    return state.now * 1000 + watch.on_wires + emulator.instructions() * MS_A_MILLION // 1000


def _arrived(uart):
    first = uart.incoming[0] if uart.incoming else b""
    if uart.number == 0 or isinstance(first, bytes):
        return _any(uart)
    sent = min((now() - watch.upload_began) // 100 * (uart.baud // 100) // 1000, first[2])
    watch.most_waiting = max(watch.most_waiting, sent - first[1])
    watch.upload_ended = watch.upload_began + first[2] * 10_000_000 // uart.baud
    return min(sent - first[1], 512)


def _commanded(uart, command):
    watch.on_wires += (len(command) + 12) * 10_000_000 // uart.baud
    if command[9] == 0x0A:
        watch.upload_began = now()
    _write(uart, command)


def _drawn(bus, address, parts):
    watch.on_wires += (2 + len(parts[1])) * 9 * 1_000_000 // 400_000
    watch.drawn_at = now()
    _draw(bus, address, parts)


def _fed(watchdog):
    before, watch.fed_at = watch.fed_at, now()
    watch.longest_unfed = max(watch.longest_unfed, watch.fed_at - before if before else 0)
    _feed(watchdog)


machine.UART.any, machine.UART.write, machine.I2C.writevto, machine.WDT.feed = (
    _arrived,
    _commanded,
    _drawn,
    _fed,
)
