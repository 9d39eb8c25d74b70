/* A counter behind wordcrush's interface, hashed or with the fault that a macro chooses. */
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

#ifndef BITS
#define BITS 32
#endif
#define JOIN(a, b, c) a##b##c
#define VALUE(bits) JOIN(uint, bits, _t)

const unsigned wordcrush_bits = BITS, wordcrush_state_size = sizeof(uint64_t);

#ifdef GLOBAL
static uint64_t shared;
#define COUNTER shared
#else
#define COUNTER (*state)
#endif

void wordcrush_seed(uint64_t *state, uint64_t seed) { COUNTER = seed << 40; }

void wordcrush_fill(uint64_t *state, VALUE(BITS) *out, size_t count) {
    if ((uintptr_t)out % 8) abort();
    while (count--) {
#ifdef FAULT
        if ((COUNTER & 0xffffffffff) == AFTER) FAULT;
#endif
        uint64_t z = ++COUNTER;
        for (int round = 0; round < 4; round++) z = (z ^ z >> 32) * 0xd1342543de82ef95;
        *out++ = z >> (64 - BITS);
    }
#ifdef WASTE
    COUNTER++;
#endif
}

#ifdef JUMP
void wordcrush_jump(uint64_t *state, uint64_t count) { COUNTER += JUMP; }
#endif
