/* stopwatch COMMAND...: runs the command, then prints its wall seconds and its peak memory in MB. */
#include "clock.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

extern char **environ;

int main(int count, char **words) {
    pid_t child;
    int status;
    struct rusage usage;
    double began = seconds_now();
    if (count < 2 || posix_spawnp(&child, words[1], NULL, NULL, words + 1, environ)) return 2;
    if (waitpid(child, &status, 0) < 0 || status != 0) return 1;
    double seconds = seconds_now() - began;
    if (getrusage(RUSAGE_CHILDREN, &usage)) return 1;
    printf("wall %.5f megabytes %.1f\n", seconds, 1.024e-3 * (double)usage.ru_maxrss);
    return 0;
}
