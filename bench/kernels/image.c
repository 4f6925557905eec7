/* Filters on images of bytes: grey from colour, blur, edges, blending and a histogram. */
#include "kernel.h"

struct image {
    int width, height;
    uint8_t *pixels;
};

static struct image make_image(int width, int height) {
    return (struct image){width, height, calloc(width, height)};
}

static uint8_t clamp(int value) {
    return value < 0 ? 0 : value > 255 ? 255 : value;
}

static void to_grey(struct image *out, const uint8_t *rgb) {
    for (int i = 0; i < out->width * out->height; i++)
        out->pixels[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8;
}

static void convolve(struct image *out, const struct image *in, const int weights[3][3], int shift) {
    for (int y = 1; y < in->height - 1; y++)
        for (int x = 1; x < in->width - 1; x++) {
            int sum = 0;
            for (int dy = -1; dy <= 1; dy++)
                for (int dx = -1; dx <= 1; dx++)
                    sum += weights[dy + 1][dx + 1] * in->pixels[(y + dy) * in->width + x + dx];
            out->pixels[y * in->width + x] = clamp(sum >> shift);
        }
}

static void blend(uint8_t *onto, const uint8_t *from, int count, int alpha) {
    for (int i = 0; i < count; i++)
        onto[i] = (onto[i] * (256 - alpha) + from[i] * alpha) >> 8;
}

static int difference(const uint8_t *a, const uint8_t *b, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return sum;
}

int main(int argc, char **argv) {
    static const int blur[3][3] = {{1, 2, 1}, {2, 4, 2}, {1, 2, 1}};
    static const int sharpen[3][3] = {{0, -1, 0}, {-1, 5, -1}, {0, -1, 0}};
    int width = 400 + random_below(8), height = 300, count = width * height;
    struct image grey = make_image(width, height), soft = make_image(width, height);
    struct image sharp = make_image(width, height);
    uint8_t *rgb = malloc(3 * count);
    for (int i = 0; i < 3 * count; i++)
        rgb[i] = i / 16 % 200 + random_below(56);
    for (int round = rounds(argc, argv, 150); round > 0; round--) {
        int histogram[256] = {0};
        to_grey(&grey, rgb);
        convolve(&soft, &grey, blur, 4);
        convolve(&sharp, &soft, sharpen, 0);
        blend(grey.pixels, sharp.pixels, count, round % 256);
        record(difference(grey.pixels, soft.pixels, count));
        for (int i = 0; i < count; i++)
            histogram[grey.pixels[i]]++;
        record(histogram[round % 256]);
    }
    return finish();
}
