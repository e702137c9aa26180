/* Reading and writing UTF-8, one character at a time. */
#ifndef CW_FILES_UTF8_H
#define CW_FILES_UTF8_H

#include <stdint.h>

/* Reads one character and moves past it. A byte that is not UTF-8 is read as Latin-1. */
uint32_t cw_next_character(const char **text);

/* The same, with a space for a control character and U+FFFD for one that Unicode rules out. */
uint32_t cw_next_printable(const char **text);

/* Writes up to four bytes, and returns how many. */
int cw_put_character(uint32_t character, char *bytes);

#endif
