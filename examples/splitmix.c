#include <stddef.h>
#include <stdint.h>
const unsigned wordcrush_bits = 64, wordcrush_state_size = sizeof(uint64_t);
static const uint64_t STEP = 0x9e3779b97f4a7c15; /* SplitMix64: a counter and a hash */
static uint64_t mix(uint64_t z, int shift, uint64_t factor) { return (z ^ z >> shift) * factor; }
void wordcrush_seed(uint64_t *state, uint64_t seed) { *state = seed; }
void wordcrush_jump(uint64_t *state, uint64_t count) { *state += count * STEP; }
void wordcrush_fill(uint64_t *restrict state, uint64_t *restrict out, size_t count) {
    while (count--) *out++ = mix(mix(mix(*state += STEP, 30, 0xbf58476d1ce4e5b9), 27, 0x94d049bb133111eb), 31, 1);
}
