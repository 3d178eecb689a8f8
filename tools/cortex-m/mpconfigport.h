// The language as a Raspberry Pi Pico has it, without the Pico's hardware modules.
#include <alloca.h>
#include <stdint.h>

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_EXTRA_FEATURES
#define MICROPY_ENABLE_GC 1
#define MICROPY_LONGINT_IMPL MICROPY_LONGINT_IMPL_MPZ
#define MICROPY_FLOAT_IMPL MICROPY_FLOAT_IMPL_FLOAT
#define MICROPY_OPT_COMPUTED_GOTO 1

// Viper, from source and from .mpy files, in the instructions of the core that this is built for.
#define MICROPY_EMIT_THUMB 1
#define MICROPY_EMIT_THUMB_ARMV7M (__ARM_ARCH > 6)
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_MAKE_POINTER_CALLABLE(address) ((void *)((mp_uint_t)(address) | 1))

// Imports read the host's files.
#define MICROPY_READER_POSIX 1
#define MICROPY_HELPER_LEXER_UNIX 1

// There is no terminal, no interrupt and no extmod/ folder.
#define MICROPY_ENABLE_FINALISER 0
#define MICROPY_ENABLE_SCHEDULER 0
#define MICROPY_HELPER_REPL 0
#define MICROPY_KBD_EXCEPTION 0
#define MICROPY_PY_BUILTINS_HELP 0
#define MICROPY_PY_BUILTINS_INPUT 0
#define MICROPY_PY_SYS_PS1_PS2 0
#define MICROPY_PY_SYS_STDFILES 0
#define MICROPY_PY_UCTYPES 0

#define MICROPY_HW_BOARD_NAME "mps2-an385"
#define MICROPY_HW_MCU_NAME "Cortex-M0+"
#define MICROPY_PY_SYS_PLATFORM "qemu"

#define MP_STATE_PORT MP_STATE_VM
#define MP_SSIZE_MAX INT32_MAX
typedef int32_t mp_int_t;
typedef uint32_t mp_uint_t;
typedef long mp_off_t;
