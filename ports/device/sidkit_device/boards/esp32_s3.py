"""An ESP32-S3 board. The GPIO numbers keep clear of the pins for strapping, USB, flash and PSRAM."""

ARCHITECTURE = "xtensawin"
UNLOAD_CODE = False  # an ESP32 never gets back the memory of machine code

SCANNER = 1, 17, 18  # UART, TX, RX
SENSOR = 2, 15, 16
DISPLAY = 0, 8, 9  # I2C, SDA, SCL
BUTTONS = 4, 5  # left, right
LIGHTS = 6, 7  # green, red
BUZZER = 10
