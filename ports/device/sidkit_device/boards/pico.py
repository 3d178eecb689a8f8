"""Raspberry Pi Pico (RP2040). The numbers are those of the GP pins."""

ARCHITECTURE = "armv6m"
UNLOAD_CODE = True  # the heap cannot hold the extractor and the matcher at once
FILE_SYSTEM_KB = 1408

SCANNER = 0, 0, 1  # UART, TX, RX
SENSOR = 1, 4, 5
DISPLAY = 0, 8, 9  # I2C, SDA, SCL; also the clock's
SD_CARD = 1, 10, 11, 12, 13  # SPI, SCK, MOSI, MISO, CS
BUTTONS = 14, 15  # left, right
LIGHTS = 16, 17  # green, red
BUZZER = 18
