/* Ctrl-C and SIGTERM, turned into an orderly end of the scene. */
#ifndef CW_CLI_INTERRUPT_H
#define CW_CLI_INTERRUPT_H

#include <lua.h>

/* The process's one Lua state, or NULL without memory. From now on a signal is noted, and stops the scene's
 * Lua code. Another, a second later, ends the process. */
lua_State *cw_interrupt_open(void);
void cw_interrupt_close(void);

/* Seconds on the wall, from any origin. */
double cw_interrupt_clock(void);

/* The first signal that arrived, or 0. */
int cw_interrupt_signal(void);

/* Ends the process by that signal, if there was one, so that a calling shell stops too. */
void cw_interrupt_pass_on(void);

#endif
