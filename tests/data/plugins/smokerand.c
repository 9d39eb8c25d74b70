/* Gives the seeds that its host hands it, behind the interface of SmokeRand's plugins. */
#include <stddef.h>
#include <stdint.h>

struct host {
    uint32_t (*seed32)(void);
    uint64_t (*seed64)(void);
    const char *(*parameter)(void);
    void *(*allocate)(size_t);
    void (*release)(void *);
    int (*print)(const char *, ...);
    void *print_into;
    int (*compare)(const char *, const char *);
};

struct description {
    const char *texts[2];
    unsigned bits;
    void *(*create)(const struct description *, const struct host *);
    void (*destroy)(void *, const struct description *, const struct host *);
    uint64_t (*next)(void *);
};

static void *create(const struct description *self, const struct host *host) {
    const struct host **state = host->allocate(4 * sizeof *state);
    if (state[3]) return 0; /* A state that is left unset must not depend on the one before. */
    state[0] = state[3] = host;
    return state;
}

static void destroy(void *state, const struct description *self, const struct host *host) { host->release(state); }
static uint64_t next32(void *state) { return (*(const struct host **)state)->seed32(); }
static uint64_t next64(void *state) { return (*(const struct host **)state)->seed64(); }

int gen_getinfo(struct description *self, const struct host *host) {
    int is_narrow = !host->compare(host->parameter(), "32");
    if (!is_narrow && *host->parameter()) {
        host->print("no variant %s", host->parameter());
        return 0;
    }
    *self = (struct description){.bits = is_narrow ? 32 : 64, create, destroy, is_narrow ? next32 : next64};
    return 1;
}
