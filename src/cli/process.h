/* What the commands need of the operating system and Lua does not offer. */
#ifndef CW_CLI_PROCESS_H
#define CW_CLI_PROCESS_H

#include <lua.h>

/* The module "cloakwave.process". */
int cw_process_open(lua_State *L);

/* Closes the Lua state, which finishes whatever outputs are open, and exits. */
_Noreturn void cw_process_exit(int status);

#endif
