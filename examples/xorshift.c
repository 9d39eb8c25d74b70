/* A generator for wordcrush to test: raw 64-bit values on stdout, from the seed in argv[1].
 * It is Marsaglia's xorshift with shifts 13, 7, 17, which is linear and fails on matrix rank. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    uint64_t state = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
    uint64_t block[4096];
    do {
        for (int i = 0; i < 4096; i++) {
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            block[i] = state;
        }
    } while (fwrite(block, sizeof block, 1, stdout) == 1);
    return 0;
}
