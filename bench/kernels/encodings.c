/* Byte-at-a-time text work: UTF-8 both ways, Base64 and a table-driven CRC. */
#include "kernel.h"

enum { POINTS = 100000 };

static size_t encode_utf8(uint8_t *out, const uint32_t *points, size_t count) {
    uint8_t *start = out;
    for (size_t i = 0; i < count; i++) {
        uint32_t point = points[i];
        if (point < 0x80) {
            *out++ = point;
            continue;
        }
        int extra = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
        *out++ = 0xff80 >> extra | point >> 6 * extra;
        while (extra--)
            *out++ = 0x80 | (point >> 6 * extra & 0x3f);
    }
    return out - start;
}

static size_t decode_utf8(uint32_t *points, const uint8_t *text, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        switch (text[i] >> 4) {
        case 8: case 9: case 10: case 11: points[count - 1] = points[count - 1] << 6 | (text[i] & 0x3f); break;
        case 12: case 13: points[count++] = text[i] & 0x1f; break;
        case 14: points[count++] = text[i] & 0x0f; break;
        case 15: points[count++] = text[i] & 0x07; break;
        default: points[count++] = text[i];
        }
    }
    return count;
}

static size_t encode_base64(uint8_t *out, const uint8_t *bytes, size_t length) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t written = 0;
    for (size_t i = 0; i + 3 <= length; i += 3) {
        uint32_t group = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
        for (int shift = 18; shift >= 0; shift -= 6)
            out[written++] = digits[group >> shift & 63];
    }
    return written;
}

static uint32_t crc32(const uint8_t *bytes, size_t length) {
    uint32_t table[256], crc = ~0u;
    for (int i = 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++)
            table[i] = table[i] & 1 ? 0xedb88320 ^ table[i] >> 1 : table[i] >> 1;
    }
    while (length--)
        crc = table[(crc ^ *bytes++) & 255] ^ crc >> 8;
    return ~crc;
}

int main(int argc, char **argv) {
    static uint32_t points[POINTS];
    static uint8_t text[4 * POINTS], armoured[6 * POINTS];
    for (int i = 0; i < POINTS; i++)
        points[i] = 32 + random_below(random_below(10) ? 95 : 128 << random_below(11));
    for (int round = rounds(argc, argv, 300); round > 0; round--) {
        points[round % POINTS] = round;
        size_t length = encode_utf8(text, points, POINTS);
        record(decode_utf8(points, text, length));
        record(crc32(armoured, encode_base64(armoured, text, length)));
    }
    return finish();
}
