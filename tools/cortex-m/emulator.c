// The `emulator` module: what a test or a benchmark needs from outside the board.
#include <fcntl.h>
#include <unistd.h>

#include "py/mperrno.h"
#include "py/runtime.h"

// The board's first timer counts down at 25 MHz, and `-icount shift=0` makes an instruction 1 ns.
#define TIMER ((volatile struct { uint32_t enabled, value, reload; } *)0x40000000)
#define INSTRUCTIONS_A_TICK 40

// instructions(): a count of the instructions run, to within 40. Only differences have a meaning.
static mp_obj_t instructions(void) {
    if (!TIMER->enabled) {
        TIMER->value = TIMER->reload = UINT32_MAX;
        TIMER->enabled = 1;
    }
    return mp_obj_new_int_from_ull((uint64_t)(UINT32_MAX - TIMER->value) * INSTRUCTIONS_A_TICK);
}
static MP_DEFINE_CONST_FUN_OBJ_0(instructions_function, instructions);

// read_into(name, offset, buffer): bytes of a host's file, at no cost to the heap. Returns their number.
static mp_obj_t read_into(mp_obj_t name, mp_obj_t offset, mp_obj_t buffer) {
    mp_buffer_info_t target;
    mp_get_buffer_raise(buffer, &target, MP_BUFFER_WRITE);
    mp_int_t start = mp_obj_get_int(offset);
    int file = open(mp_obj_str_get_str(name), O_RDONLY);
    if (file < 0) {
        mp_raise_OSError(MP_ENOENT);
    }
    lseek(file, start, SEEK_SET);
    int count = read(file, target.buf, target.len);
    close(file);
    return MP_OBJ_NEW_SMALL_INT(count);
}
static MP_DEFINE_CONST_FUN_OBJ_3(read_into_function, read_into);

MP_DECLARE_CONST_FUN_OBJ_1(sha256_function);

static const mp_rom_map_elem_t names[] = {
    {MP_ROM_QSTR(MP_QSTR_sha256), MP_ROM_PTR(&sha256_function)},
    {MP_ROM_QSTR(MP_QSTR_instructions), MP_ROM_PTR(&instructions_function)},
    {MP_ROM_QSTR(MP_QSTR_read_into), MP_ROM_PTR(&read_into_function)},
};
static MP_DEFINE_CONST_DICT(globals, names);
const mp_obj_module_t emulator_module = {{&mp_type_module}, (mp_obj_dict_t *)&globals};
MP_REGISTER_MODULE(MP_QSTR_emulator, emulator_module);
