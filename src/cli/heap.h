/* The process's heap, set up for few page faults. */
#ifndef CW_CLI_HEAP_H
#define CW_CLI_HEAP_H

/* Call it before any thread starts. It changes speed only, and does nothing without glibc. */
void cw_heap_prepare(void);

#endif
