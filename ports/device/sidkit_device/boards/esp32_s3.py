"""An ESP32-S3 board. The GPIO numbers keep clear of the pins for strapping, USB, flash and PSRAM."""

ARCHITECTURE = "xtensawin"
UNLOAD_CODE = False  # an ESP32 never gets back the memory of machine code
FILE_SYSTEM_KB = 2048  # with the smallest flash, of 4 MB

SCANNER = 1, 17, 18  # UART, TX, RX
SENSOR = 2, 15, 16
DISPLAY = 0, 8, 9  # I2C, SDA, SCL; also the clock's
SD_CARD = 2, 12, 11, 13, 14  # SPI, SCK, MOSI, MISO, CS
BUTTONS = 4, 5  # left, right
LIGHTS = 6, 7  # green, red
BUZZER = 10
