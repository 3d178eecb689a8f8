# MicroPython for a Cortex-M0+ under QEMU, or with ARCH=armv7emsp for a Cortex-M4F. ./build fetches the sources and runs this.
include ../micropython/py/mkenv.mk
CROSS_COMPILE = arm-none-eabi-
QSTR_DEFS = qstrdefsport.h
# For a FROZEN_MANIFEST. It needs nothing of micropython-lib, for which any folder with a README will do.
MPY_LIB_DIR = $(TOP)/mpy-cross
ARCH ?= armv6m
MPY_CROSS_FLAGS = -march=$(ARCH)

all: $(BUILD)/firmware.elf

include $(TOP)/py/py.mk

CFLAGS += -I. -I$(TOP) -I$(BUILD) -std=gnu99 -Wall -Os -DNDEBUG -ffunction-sections -fdata-sections
CPU_armv6m = -mcpu=cortex-m0plus -mfloat-abi=soft
CPU_armv7emsp = -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
CFLAGS += -mthumb $(CPU_$(ARCH))
# rdimon is newlib over semihosting: the guest's files and output are the host's.
LINKING = --specs=rdimon.specs -Wl,--section-start=.vectors=0,--undefined=vector_table,--gc-sections

SRC_QSTR += emulator.c
OBJ = $(PY_CORE_O) $(addprefix $(BUILD)/,main.o emulator.o sha256.o shared/runtime/gchelper_generic.o)
OBJ += $(filter %/frozen_content.o,$(PY_O))

$(BUILD)/firmware.elf: $(OBJ)
	$(CC) $(CFLAGS) $(LINKING) -o $@ $^ -lm

include $(TOP)/py/mkrules.mk
