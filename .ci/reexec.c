// Lets wordcrush start itself under qemu-user, where the kernel cannot run an ARM program.
// Preloaded into the emulated process, it starts the script WRAPPER in place of /proc/self/exe.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static typeof(execvp) *next_execvp;
static typeof(posix_spawnp) *next_posix_spawnp;

__attribute__((constructor)) static void prepare(void) {
    next_execvp = dlsym(RTLD_NEXT, "execvp");
    next_posix_spawnp = dlsym(RTLD_NEXT, "posix_spawnp");
    // The programs that wordcrush starts are the host's, which cannot load this library.
    unsetenv("LD_PRELOAD");
}

static const char *redirected(const char *file) {
    return strcmp(file, "/proc/self/exe") == 0 ? WRAPPER : file;
}

int execvp(const char *file, char *const argv[]) {
    return next_execvp(redirected(file), argv);
}

int posix_spawnp(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
                 const posix_spawnattr_t *attributes, char *const argv[], char *const envp[]) {
    return next_posix_spawnp(pid, redirected(file), actions, attributes, argv, envp);
}
