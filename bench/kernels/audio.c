/* Fixed-point signal processing on 16-bit samples: mixing, an FIR filter, a biquad and the peak. */
#include "kernel.h"

enum { SAMPLES = 16000, MOST_TAPS = 48 };

struct biquad {
    int b0, b1, b2, a1, a2;
    int x1, x2, y1, y2;
};

static int16_t saturate(int value) {
    if (value > INT16_MAX) return INT16_MAX;
    if (value < INT16_MIN) return INT16_MIN;
    return value;
}

static void mix(int16_t *onto, const int16_t *from, int count, int gain) {
    for (int i = 0; i < count; i++)
        onto[i] = saturate(onto[i] + (from[i] * gain >> 8));
}

static void convolve(int16_t *out, const int16_t *in, int count, const int16_t *taps, int tap_count) {
    for (int i = 0; i + tap_count <= count; i++) {
        int sum = 0;
        for (int k = 0; k < tap_count; k++)
            sum += in[i + k] * taps[k];
        out[i] = saturate(sum >> 12);
    }
}

static void filter(struct biquad *f, int16_t *samples, int count) {
    for (int i = 0; i < count; i++) {
        int y = (f->b0 * samples[i] + f->b1 * f->x1 + f->b2 * f->x2 - f->a1 * f->y1 - f->a2 * f->y2) >> 12;
        f->x2 = f->x1;
        f->x1 = samples[i];
        f->y2 = f->y1;
        f->y1 = samples[i] = saturate(y);
    }
}

static int peak(const int16_t *samples, int count) {
    int highest = 0;
    for (int i = 0; i < count; i++)
        if (abs(samples[i]) > highest)
            highest = abs(samples[i]);
    return highest;
}

int main(int argc, char **argv) {
    static int16_t voice[SAMPLES], output[SAMPLES], taps[MOST_TAPS];
    struct biquad low_pass = {.b0 = 276, .b1 = 552, .b2 = 276, .a1 = -4682, .a2 = 1691};
    for (int i = 0; i < SAMPLES; i++)
        voice[i] = random_below(40000) - 20000;
    for (int round = rounds(argc, argv, 700); round > 0; round--) {
        int tap_count = MOST_TAPS - round % 32;
        for (int k = 0; k < tap_count; k++)
            taps[k] = random_below(600) - 300;
        convolve(output, voice, SAMPLES, taps, tap_count);
        mix(output, voice, SAMPLES - tap_count, round % 400);
        filter(&low_pass, output, SAMPLES);
        record(peak(output, SAMPLES));
    }
    return finish();
}
