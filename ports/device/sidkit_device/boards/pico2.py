"""Raspberry Pi Pico 2 and Pico 2 W (RP2350) on their Arm cores. The numbers are those of the GP pins."""

ARCHITECTURE = "armv7emsp"
UNLOAD_CODE = False
FILE_SYSTEM_KB = 2560  # a Pico 2 W's, which is the less

SCANNER = 0, 0, 1  # UART, TX, RX
SENSOR = 1, 4, 5
DISPLAY = 0, 8, 9  # I2C, SDA, SCL; also the clock's
SD_CARD = 1, 10, 11, 12, 13  # SPI, SCK, MOSI, MISO, CS
BUTTONS = 14, 15  # left, right
LIGHTS = 16, 17  # green, red
BUZZER = 18
