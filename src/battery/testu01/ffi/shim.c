/* What Rust cannot do for TestU01: leave a test midway, and take over C's stdout.
 * The caller holds the library's lock around every function here. */

#define _POSIX_C_SOURCE 200809L
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

/* Points `block` at more values and returns their number, or 0 to stop the test. */
typedef size_t (*refill_fn)(void *context, const unsigned **block);

static const unsigned *cursor, *end;
static refill_fn refill;
static void *refill_context;
static jmp_buf escape;

/* The generator that TestU01 calls. */
unsigned wordcrush_next_value(void) {
    if (cursor == end) {
        size_t count = refill(refill_context, &cursor);
        if (count == 0)
            longjmp(escape, 1);
        end = cursor + count;
    }
    return *cursor++;
}

/* Runs `body` on values from `source`. Returns how many of the last block it left unread. */
size_t wordcrush_feed(refill_fn source, void *source_context, void (*body)(void *), void *body_context) {
    refill = source;
    refill_context = source_context;
    cursor = end = NULL;
    if (setjmp(escape))
        return 0;
    body(body_context);
    return (size_t)(end - cursor);
}

static FILE *real_stdout;
static char *captured;
static size_t captured_length;

const char *wordcrush_captured(void) {
    if (!real_stdout)
        return "";
    fflush(stdout);
    return captured;
}

/* TestU01 prints a fatal error and calls exit, which would lose the message. */
static void show_last_words(void) {
    fputs(wordcrush_captured(), stderr);
}

void wordcrush_begin_capture(void) {
    static int registered;
    if (!registered)
        registered = atexit(show_last_words) == 0;
    FILE *memory = open_memstream(&captured, &captured_length);
    if (memory) {
        real_stdout = stdout;
        stdout = memory;
    }
}

void wordcrush_end_capture(void) {
    if (!real_stdout)
        return;
    FILE *memory = stdout;
    stdout = real_stdout;
    real_stdout = NULL;
    fclose(memory);
    free(captured);
}
