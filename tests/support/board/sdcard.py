"""Runs on MicroPython in place of micropython-lib's driver. The card is the disk image that `slot` names."""


class slot:
    image = None
    reads_left = None  # before the card is pulled


class SDCard:
    def __init__(self, spi, cs, baudrate=1320000):
        if not slot.image:
            raise OSError("no SD card")

    def readblocks(self, number, buffer):
        if slot.reads_left is not None:
            slot.reads_left -= 1
            if slot.reads_left < 0:
                raise OSError(5)
        with open(slot.image, "rb") as file:
            file.seek(number * 512)
            file.readinto(buffer)

    def writeblocks(self, number, buffer):
        raise AssertionError("the card was written to")

    def ioctl(self, operation, argument):
        return {5: 512}.get(operation)
