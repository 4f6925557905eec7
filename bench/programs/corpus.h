/* What the three compressors work on: prose, a server log and a table of binary records,
   generated from a fixed seed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VOCABULARY = 4000, LONGEST_WORD = 12, LONGEST_PIECE = 256, SECTION = 48 * 1024 };

static uint64_t corpus_state = 0x2545f4914f6cdd1d;
static char vocabulary[VOCABULARY][LONGEST_WORD + 1];

static unsigned below(unsigned bound) {
    corpus_state = corpus_state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(corpus_state >> 33) % bound;
}

/* Small values are far more likely than large ones, as with words and letters. */
static unsigned skewed(unsigned bound) {
    return below(below(below(bound) + 1) + 1);
}

static const char *word(void) {
    return vocabulary[skewed(VOCABULARY)];
}

static size_t write_sentence(char *out) {
    size_t length = 0;
    for (unsigned left = 4 + below(12); left > 0; left--)
        length += sprintf(out + length, left > 1 ? "%s " : "%s.\n", word());
    out[0] += 'A' - 'a';
    return length;
}

static size_t write_log_line(char *out) {
    static unsigned long now = 1700000000;
    static const int statuses[] = {200, 304, 404, 302, 403, 500};
    unsigned host = skewed(250), status = skewed(6), size = below(90000);
    const char *folder = vocabulary[below(20)], *page = word();
    now += skewed(30);
    return sprintf(out, "10.0.3.%u [%lu] \"GET /%s/%s.html\" %d %u\n", host, now, folder, page,
                   statuses[status], size);
}

static size_t write_record(char *out) {
    static uint32_t serial, level = 100000;
    uint32_t fields[4] = {serial++};
    fields[1] = level += below(201) - 100;
    fields[2] = skewed(40);
    fields[3] = below(8) ? 0 : below(1u << 30);
    memcpy(out, fields, sizeof fields);
    return sizeof fields;
}

static unsigned char *make_corpus(size_t size) {
    static size_t (*const writers[])(char *) = {write_sentence, write_log_line, write_record};
    for (int i = 0; i < VOCABULARY; i++)
        for (int j = 0, length = 2 + below(LONGEST_WORD - 1); j < length; j++)
            vocabulary[i][j] = "etaoinshrdlucmfwypvbgkqjxz"[below(below(26) + 1)];
    char *data = malloc(size + LONGEST_PIECE);
    for (size_t at = 0; at < size;)
        at += writers[at / SECTION % 3](data + at);
    return (unsigned char *)data;
}

static void require(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n", what);
        exit(1);
    }
}

static void report(const char *method, int level, const void *packed, size_t size) {
    const unsigned char *bytes = packed;
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 16777619u;
    printf("%s %d: %zu bytes, hash %08x\n", method, level, size, (unsigned)hash);
}
