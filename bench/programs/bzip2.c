/* Usage: bzip2 SIZE. Compresses and restores SIZE sections of each kind at two block sizes. */
#include "bzlib.h"
#include "corpus.h"

static void round_trip(unsigned char *data, unsigned size, int level, int save_memory) {
    unsigned packed_size = size + size / 100 + 600, restored_size = size;
    char *packed = malloc(packed_size), *restored = malloc(size);
    int status = BZ2_bzBuffToBuffCompress(packed, &packed_size, (char *)data, size, level, 0, 0);
    require(status == BZ_OK, "compress");
    report("bzip2", level, packed, packed_size);
    status = BZ2_bzBuffToBuffDecompress(restored, &restored_size, packed, packed_size, save_memory, 0);
    require(status == BZ_OK, "decompress");
    require(restored_size == size && memcmp(data, restored, size) == 0, "round trip");
    free(packed);
    free(restored);
}

int main(int argc, char **argv) {
    require(argc == 2, "usage: bzip2 SIZE");
    unsigned size = atoi(argv[1]) * 3 * SECTION;
    unsigned char *data = make_corpus(size);
    round_trip(data, size, 9, 0);
    round_trip(data, size, 1, 0);
    /* Repetitive input takes the fallback sort. */
    for (unsigned i = 1000; i < size / 16; i++)
        data[i] = data[i - 1000];
    round_trip(data, size / 16, 2, 1);
    return 0;
}
