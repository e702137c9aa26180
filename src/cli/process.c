/* What the commands need of the operating system and Lua does not offer. */
#include "cli/process.h"

#include "cli/interrupt.h"

#include <errno.h>
#include <lauxlib.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern char **environ;

enum { DEFAULT_COLUMNS = 80, SIGNAL_STATUS = 128 };

void cw_process_exit(int status) {
    cw_interrupt_close();
    if (fflush(stdout) != 0 || ferror(stdout)) {
        (void)fputs("cloakwave: cannot write to standard output\n", stderr);
        if (status == EXIT_SUCCESS) status = EXIT_FAILURE;
    }
    (void)fflush(NULL);
    cw_interrupt_pass_on();
    exit(status);
}

static int exit_with(lua_State *L) {
    cw_process_exit((int)luaL_checkinteger(L, 1));
}

static int interrupted(lua_State *L) {
    lua_pushboolean(L, cw_interrupt_signal() != 0);
    return 1;
}

static int now(lua_State *L) {
    lua_pushnumber(L, cw_interrupt_clock());
    return 1;
}

/* Milliseconds, below a second. A signal cuts it short. */
static int sleep_for(lua_State *L) {
    (void)nanosleep(&(struct timespec){.tv_nsec = (long)(luaL_checkinteger(L, 1) % 1000) * 1000000}, NULL);
    return 0;
}

/* The width of the terminal that standard error goes to, or nothing. */
static int columns(lua_State *L) {
    struct winsize size;
    if (!isatty(STDERR_FILENO)) return 0;
    lua_pushinteger(L, ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                                   : DEFAULT_COLUMNS);
    return 1;
}

/* Text that changes whenever the file is saved, or nothing if there is no such file. */
static int stamp(lua_State *L) {
    struct stat file;
    if (stat(luaL_checkstring(L, 1), &file) != 0) return 0;
    lua_pushfstring(L, "%I %I %I %I", (lua_Integer)file.st_ino, (lua_Integer)file.st_size,
                    (lua_Integer)file.st_mtim.tv_sec, (lua_Integer)file.st_mtim.tv_nsec);
    return 1;
}

static int current_folder(lua_State *L) {
    char path[PATH_MAX];
    if (!getcwd(path, sizeof path))
        return luaL_error(L, "cannot find the current folder: %s", strerror(errno));
    lua_pushstring(L, path);
    return 1;
}

/* This program's absolute path, or nothing where the system does not tell. */
static int executable(lua_State *L) {
    char path[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", path, sizeof path);
    if (length <= 0 || (size_t)length == sizeof path) return 0;
    lua_pushlstring(L, path, (size_t)length);
    return 1;
}

/* Starts a program, without a shell, from its arguments. Returns its process id, or nil and the reason. */
static int spawn(lua_State *L) {
    int count = lua_gettop(L);
    luaL_checkstring(L, 1);
    char **words = lua_newuserdatauv(L, ((size_t)count + 1) * sizeof *words, 0);
    for (int i = 0; i < count; i++) words[i] = (char *)luaL_checkstring(L, i + 1);
    words[count] = NULL;
    (void)fflush(NULL);
    pid_t child;
    errno = posix_spawnp(&child, words[0], NULL, NULL, words, environ);
    if (errno) return luaL_fileresult(L, 0, NULL);
    lua_pushinteger(L, child);
    return 1;
}

/* A child's exit status as a shell gives it, or nothing while it runs. */
static int poll_child(lua_State *L) {
    int status;
    pid_t ended = waitpid((pid_t)luaL_checkinteger(L, 1), &status, WNOHANG);
    if (ended < 0) return luaL_error(L, "cannot wait for a process: %s", strerror(errno));
    if (ended == 0) return 0;
    lua_pushinteger(L, WIFEXITED(status) ? WEXITSTATUS(status) : SIGNAL_STATUS + WTERMSIG(status));
    return 1;
}

/* Asks a child to end, or with a true second argument ends it. */
static int stop_child(lua_State *L) {
    lua_Integer child = luaL_checkinteger(L, 1);
    luaL_argcheck(L, child > 0 && child <= INT_MAX, 1, "not a process id");
    (void)kill((pid_t)child, lua_toboolean(L, 2) ? SIGKILL : SIGTERM);
    return 0;
}

int cw_process_open(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"exit", exit_with},        {"interrupted", interrupted}, {"now", now},
        {"sleep", sleep_for},       {"columns", columns},         {"stamp", stamp},
        {"spawn", spawn},           {"poll", poll_child},         {"stop", stop_child},
        {"folder", current_folder}, {"executable", executable},   {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
