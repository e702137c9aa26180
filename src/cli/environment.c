/* Settings for the libraries that read the environment while they load, which is before main and before
 * setenv can take effect. They find this getenv in place of the C library's; child processes see no change.
 */
#include <stdlib.h>
#include <string.h>

extern char **environ;

static char *lookup(const char *name) {
    size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') return *entry + length + 1;
    return NULL;
}

__attribute__((visibility("default"))) char *getenv(const char *name) {
    /* The engine's threads each call BLAS, which must not start threads of its own. */
    if (strcmp(name, "OPENBLAS_NUM_THREADS") == 0) return "1";
    char *value = lookup(name);
    if (value || lookup("OMP_WAIT_POLICY")) return value;
    /* Idle OpenMP threads spin only briefly, and then leave their cores to the PNG encoders. */
    if (strcmp(name, "GOMP_SPINCOUNT") == 0) return "2000";
    return NULL;
}
