/* Reading and writing UTF-8 (RFC 3629). */
#include "files/utf8.h"

uint32_t cw_next_character(const char **text) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    int more = bytes[0] >= 0xf8 ? 0 : bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : bytes[0] >= 0xc0;
    if (more == 0) return bytes[0];
    uint32_t character = bytes[0] & (0x3fU >> more);
    for (int i = 1; i <= more; i++) {
        if ((bytes[i] & 0xc0) != 0x80) return bytes[0];
        character = character << 6 | (bytes[i] & 0x3fU);
    }
    if (character < least[more] || character > 0x10ffff || character >> 11 == 0xd800 >> 11) return bytes[0];
    *text += more;
    return character;
}

int cw_put_character(uint32_t character, char *bytes) {
    static const uint32_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    const int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    bytes[0] = (char)(leads[more] | character >> 6 * more);
    for (int i = 1; i <= more; i++) bytes[i] = (char)(0x80 | (character >> 6 * (more - i) & 0x3f));
    return more + 1;
}

uint32_t cw_next_printable(const char **text) {
    const uint32_t character = cw_next_character(text);
    if (character < ' ' || character == 0x7f) return ' ';
    return (character & 0xfffe) == 0xfffe || (character >= 0xfdd0 && character <= 0xfdef) ? 0xfffd
                                                                                          : character;
}
