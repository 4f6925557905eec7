/* Counts strings in an open-addressed table that grows. */
#include "kernel.h"

struct entry {
    const char *key;
    uint32_t hash;
    int count;
};

struct table {
    struct entry *entries;
    size_t capacity, used;
};

static uint32_t hash_of(const char *text) {
    uint32_t hash = 2166136261u;
    while (*text)
        hash = (hash ^ (unsigned char)*text++) * 16777619u;
    return hash;
}

static struct entry *find(const struct table *table, const char *key, uint32_t hash) {
    for (size_t at = hash;; at++) {
        struct entry *entry = &table->entries[at & (table->capacity - 1)];
        if (!entry->key || (entry->hash == hash && strcmp(entry->key, key) == 0))
            return entry;
    }
}

static void grow(struct table *table) {
    struct table old = *table;
    table->capacity = old.capacity ? old.capacity * 2 : 16;
    table->entries = calloc(table->capacity, sizeof *table->entries);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *find(table, old.entries[i].key, old.entries[i].hash) = old.entries[i];
    free(old.entries);
}

static int count(struct table *table, const char *key) {
    if (table->used * 4 >= table->capacity * 3)
        grow(table);
    uint32_t hash = hash_of(key);
    struct entry *entry = find(table, key, hash);
    if (!entry->key) {
        *entry = (struct entry){key, hash, 0};
        table->used++;
    }
    return ++entry->count;
}

int main(int argc, char **argv) {
    enum { WORDS = 20000 };
    static char words[WORDS][16];
    for (int i = 0; i < WORDS; i++)
        for (int j = 2 + random_below(12); j >= 0; j--)
            words[i][j] = 'a' + random_below(26);
    for (int round = rounds(argc, argv, 60); round > 0; round--) {
        struct table table = {0};
        for (int i = 0; i < 100000; i++)
            record(count(&table, words[random_below(random_below(WORDS) + 1)]));
        free(table.entries);
    }
    return finish();
}
