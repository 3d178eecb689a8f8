// Runs main.py from QEMU's working folder, in a heap of as many kilobytes as the one argument says.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "py/builtin.h"
#include "py/compile.h"
#include "py/gc.h"
#include "py/mperrno.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "shared/runtime/gchelper.h"

#define MAX_HEAP_KB 2048
#define STACK_BYTES (8 * 1024) // as on a Pico
#define STACK_TOP 0x20100000

// QEMU's nearest machine is a Cortex-M3, which forgives unaligned access unless this bit is set.
#define CONFIGURATION_REGISTER (*(volatile uint32_t *)0xE000ED14)
#define TRAP_UNALIGNED (__ARM_ARCH > 6 ? 0 : 8)
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define FLOATING_POINT (15 << 20)

enum { FINISHED, RAISED, MISUSED, FAULTED };

static uint32_t heap[MAX_HEAP_KB * 256];

static NORETURN void stop(int status, const char *why) {
    mp_printf(&mp_plat_print, "%s\n", why);
    _exit(status);
}

static void hard_fault(void) {
    stop(FAULTED, "HardFault");
}

extern void _start(void);

static void reset(void) {
#if __ARM_FP
    COPROCESSOR_ACCESS |= FLOATING_POINT;
    __asm volatile ("dsb; isb");
#endif
    _start();
}

__attribute__((section(".vectors"), used))
void *const vector_table[] = {(void *)STACK_TOP, reset, hard_fault, hard_fault};

int main(int argc, char **argv) {
    int heap_kb = argc == 2 ? atoi(argv[1]) : 0;
    if (heap_kb < 1 || heap_kb > MAX_HEAP_KB) {
        stop(MISUSED, "give the heap's size: 1 to 2048 kilobytes");
    }
    CONFIGURATION_REGISTER |= TRAP_UNALIGNED;
    mp_stack_ctrl_init();
    mp_stack_set_limit(STACK_BYTES);
    gc_init(heap, (char *)heap + heap_kb * 1024);
    mp_init();

    nlr_buf_t handler;
    if (nlr_push(&handler)) {
        mp_obj_print_exception(&mp_plat_print, handler.ret_val);
        _exit(RAISED);
    }
    qstr name = qstr_from_str("main.py");
    mp_parse_tree_t tree = mp_parse(mp_lexer_new_from_file(name), MP_PARSE_FILE_INPUT);
    mp_call_function_0(mp_compile(&tree, name, false));
    _exit(FINISHED);
}

// What follows is what MicroPython asks of every port.

mp_uint_t mp_hal_stdout_tx_strn(const char *text, size_t length) {
    return write(STDOUT_FILENO, text, length);
}

void mp_hal_stdout_tx_strn_cooked(const char *text, size_t length) {
    mp_hal_stdout_tx_strn(text, length);
}

// Semihosting has no stat(), but only a folder has a "." inside it.
static bool exists(const char *path, const char *suffix) {
    char whole[MICROPY_ALLOC_PATH_MAX + 3];
    snprintf(whole, sizeof whole, "%s%s", path, suffix);
    int file = open(whole, O_RDONLY);
    return file >= 0 && close(file) == 0;
}

mp_import_stat_t mp_import_stat(const char *path) {
    if (exists(path, "/.")) {
        return MP_IMPORT_STAT_DIR;
    }
    return exists(path, "") ? MP_IMPORT_STAT_FILE : MP_IMPORT_STAT_NO_EXIST;
}

mp_obj_t mp_builtin_open(size_t count, const mp_obj_t *arguments, mp_map_t *keywords) {
    mp_raise_OSError(MP_ENODEV);
}
MP_DEFINE_CONST_FUN_OBJ_KW(mp_builtin_open_obj, 1, mp_builtin_open);

void gc_collect(void) {
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
}

void nlr_jump_fail(void *exception) {
    stop(FAULTED, "an exception had no handler");
}
