/* O'Neill's PCG32 (XSH RR) as a plugin, with the seed as its state. One stream passes `check`,
   but the streams of seeds that differ in one bit are related. */
#include <stddef.h>
#include <stdint.h>

const unsigned wordcrush_bits = 32, wordcrush_state_size = sizeof(uint64_t);

void wordcrush_seed(uint64_t *state, uint64_t seed) { *state = seed; }

void wordcrush_fill(uint64_t *state, uint32_t *out, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t x = *state = *state * 6364136223846793005u + 1442695040888963407u;
        uint64_t middle = (uint32_t)((x ^ x >> 18) >> 27);
        out[i] = (middle << 32 | middle) >> (x >> 59);
    }
}
