/* Usage: zlib SIZE. Deflates and inflates SIZE sections of each kind at several settings. */
#include "corpus.h"
#include "zlib.h"

enum { GZIP_WRAPPER = 16, CHUNK = 16384, INFLATIONS = 5 };

static void inflate_in_chunks(unsigned char *packed, size_t packed_size, int window, unsigned char *out) {
    z_stream stream = {.next_in = packed, .avail_in = packed_size, .next_out = out};
    int status = inflateInit2(&stream, window);
    while (status == Z_OK) {
        stream.avail_out = CHUNK;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    require(status == Z_STREAM_END, "inflate");
    inflateEnd(&stream);
}

static void round_trip(unsigned char *data, size_t size, int level, int strategy, int window) {
    z_stream stream = {.next_in = data, .avail_in = size};
    require(deflateInit2(&stream, level, Z_DEFLATED, window, 8, strategy) == Z_OK, "deflateInit2");
    stream.avail_out = deflateBound(&stream, size);
    unsigned char *packed = malloc(stream.avail_out), *restored = malloc(size + CHUNK);
    stream.next_out = packed;
    require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "deflate");
    report("deflate", level, packed, stream.total_out);
    for (int i = 0; i < INFLATIONS; i++)
        inflate_in_chunks(packed, stream.total_out, window, restored);
    require(memcmp(data, restored, size) == 0, "round trip");
    deflateEnd(&stream);
    free(packed);
    free(restored);
}

int main(int argc, char **argv) {
    require(argc == 2, "usage: zlib SIZE");
    size_t size = (size_t)atoi(argv[1]) * 3 * SECTION;
    unsigned char *data = make_corpus(size);
    round_trip(data, size, 1, Z_DEFAULT_STRATEGY, MAX_WBITS);
    round_trip(data, size, 6, Z_DEFAULT_STRATEGY, MAX_WBITS + GZIP_WRAPPER);
    round_trip(data, size, 8, Z_FILTERED, MAX_WBITS);
    round_trip(data, size, 3, Z_RLE, MAX_WBITS + GZIP_WRAPPER);
    printf("crc32 %08lx, adler32 %08lx\n", crc32(0, data, size), adler32(1, data, size));
    return 0;
}
