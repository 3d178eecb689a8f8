// SHA-256 of FIPS 180-4, which a board's firmware has from a folder that our source lacks.
#include <math.h>

#include "py/runtime.h"

#define TURN(word, bits) ((word) >> (bits) | (word) << (32 - (bits)))

static uint32_t first_state[8], round_constants[64];

static uint32_t fraction(double root) {
    return (root - floor(root)) * 4294967296.0;
}

// 4.2.2 and 5.3.3: they are the fractions of the roots of the first primes.
static void work_out_constants(void) {
    for (int number = 2, found = 0; found < 64; number++) {
        int divisor = 2;
        while (number % divisor) {
            divisor++;
        }
        if (divisor == number) {
            if (found < 8) {
                first_state[found] = fraction(sqrt(number));
            }
            round_constants[found++] = fraction(cbrt(number));
        }
    }
}

// The message's byte at this place, once it is padded to `total`.
static uint8_t padded(const mp_buffer_info_t *message, size_t at, size_t total) {
    if (at <= message->len) {
        return at < message->len ? ((const uint8_t *)message->buf)[at] : 0x80;
    }
    return total - at > 4 ? 0 : message->len * 8 >> 8 * (total - at - 1);
}

static void compress(uint32_t *state, uint32_t *w) {
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int t = 0; t < 64; t++) {
        if (t >= 16) {
            uint32_t x = w[t - 15], y = w[t - 2];
            w[t] = w[t - 16] + (TURN(x, 7) ^ TURN(x, 18) ^ x >> 3) + w[t - 7] + (TURN(y, 17) ^ TURN(y, 19) ^ y >> 10);
        }
        uint32_t t1 = h + (TURN(e, 6) ^ TURN(e, 11) ^ TURN(e, 25)) + ((e & f) ^ (~e & g)) + round_constants[t] + w[t];
        uint32_t t2 = (TURN(a, 2) ^ TURN(a, 13) ^ TURN(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + t1, d = c, c = b, b = a, a = t1 + t2;
    }
    uint32_t last[] = {a, b, c, d, e, f, g, h};
    for (int i = 0; i < 8; i++) {
        state[i] += last[i];
    }
}

// sha256(data): the digest itself.
static mp_obj_t sha256(mp_obj_t data) {
    mp_buffer_info_t message;
    mp_get_buffer_raise(data, &message, MP_BUFFER_READ);
    if (!first_state[0]) {
        work_out_constants();
    }
    uint32_t state[8], w[64];
    for (int i = 0; i < 8; i++) {
        state[i] = first_state[i];
    }
    size_t total = (message.len + 72) / 64 * 64;
    for (size_t at = 0; at < total; at++) {
        w[at / 4 % 16] = w[at / 4 % 16] << 8 | padded(&message, at, total);
        if (at % 64 == 63) {
            compress(state, w);
        }
    }
    uint8_t digest[32];
    for (int i = 0; i < 32; i++) {
        digest[i] = state[i / 4] >> (24 - i % 4 * 8);
    }
    return mp_obj_new_bytes(digest, sizeof digest);
}
MP_DEFINE_CONST_FUN_OBJ_1(sha256_function, sha256);
