/* Usage: zstd SIZE. Compresses and restores SIZE sections of each kind with each family of
   match finder; the slow levels get a share of the data. */
#include "corpus.h"
#include "zstd.h"

enum { DECOMPRESSIONS = 10 };

static void round_trip(const unsigned char *data, size_t size, int level, int repeats) {
    size_t capacity = ZSTD_compressBound(size), packed_size = 0;
    char *packed = malloc(capacity), *restored = malloc(size);
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, level);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    for (int i = 0; i < repeats; i++)
        packed_size = ZSTD_compress2(context, packed, capacity, data, size);
    require(!ZSTD_isError(packed_size), "compress");
    report("zstd", level, packed, packed_size);
    for (int i = 0; i < DECOMPRESSIONS; i++)
        require(ZSTD_decompress(restored, size, packed, packed_size) == size, "decompress");
    require(memcmp(data, restored, size) == 0, "round trip");
    ZSTD_freeCCtx(context);
    free(packed);
    free(restored);
}

int main(int argc, char **argv) {
    require(argc == 2, "usage: zstd SIZE");
    size_t size = (size_t)atoi(argv[1]) * 3 * SECTION;
    unsigned char *data = make_corpus(size);
    round_trip(data, size, 1, 6);
    round_trip(data, size, 3, 6);
    round_trip(data, size, 7, 1);
    round_trip(data, size / 4, 13, 1);
    round_trip(data, size / 8, 18, 1);
    return 0;
}
