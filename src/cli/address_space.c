/* OpenBLAS maps a work buffer for each thread that calls it, and where `ulimit -v` refuses that, it tries
 * again for ever. It finds this mmap in place of the C library's, so the command ends with a message instead.
 * The C library's own allocations do not come through here, and fail as usual. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(SYS_mmap) && defined(__LP64__) && !defined(__SANITIZE_ADDRESS__)
enum { LEAST_BUFFER = 16 << 20 };

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
__attribute__((visibility("default"))) void *mmap(void *address, size_t length, int protection, int flags,
                                                  int file, off_t offset) {
    const long result = syscall(SYS_mmap, address, length, protection, flags, file, offset);
    if (result == -1 && errno == ENOMEM && (flags & MAP_ANONYMOUS) && length >= LEAST_BUFFER) {
        (void)fprintf(stderr,
                      "cloakwave: out of memory: each thread needs %zu MB of address space for its linear "
                      "algebra; raise 'ulimit -v', or lower --threads\n",
                      length >> 20);
        (void)fflush(NULL);
        _Exit(EXIT_FAILURE);
    }
    return (void *)result; // NOLINT(performance-no-int-to-ptr): the system call returns an address
}
#endif
