// Without a pin type of the port's own, py/mphal.h includes one from extmod/.
#define mp_hal_pin_obj_t int
