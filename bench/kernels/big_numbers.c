/* Schoolbook arithmetic on numbers of many limbs: factorials, squares and decimal digits. */
#include "kernel.h"

struct number {
    size_t length;
    uint32_t limbs[1024];
};

static void scale(struct number *number, uint32_t factor) {
    uint64_t carry = 0;
    for (size_t i = 0; i < number->length; i++) {
        carry += (uint64_t)number->limbs[i] * factor;
        number->limbs[i] = carry;
        carry >>= 32;
    }
    if (carry)
        number->limbs[number->length++] = carry;
}

static void multiply(struct number *product, const struct number *a, const struct number *b) {
    product->length = a->length + b->length;
    for (size_t i = 0; i < product->length; i++)
        product->limbs[i] = 0;
    for (size_t i = 0; i < a->length; i++) {
        uint64_t carry = 0;
        for (size_t j = 0; j < b->length; j++) {
            carry += (uint64_t)a->limbs[i] * b->limbs[j] + product->limbs[i + j];
            product->limbs[i + j] = carry;
            carry >>= 32;
        }
        product->limbs[i + b->length] = carry;
    }
}

static uint32_t divide(struct number *number, uint32_t divisor) {
    uint64_t rest = 0;
    for (size_t i = number->length; i-- > 0;) {
        rest = rest << 32 | number->limbs[i];
        number->limbs[i] = rest / divisor;
        rest %= divisor;
    }
    while (number->length > 0 && number->limbs[number->length - 1] == 0)
        number->length--;
    return rest;
}

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 160); round > 0; round--) {
        struct number factorial = {1, {1}}, square;
        for (int n = 2; n < 1400 + round % 100; n++)
            scale(&factorial, n);
        multiply(&square, &factorial, &factorial);
        unsigned digit_sum = 0;
        while (square.length > 0)
            for (uint32_t digits = divide(&square, 1000000000); digits; digits /= 10)
                digit_sum += digits % 10;
        record(digit_sum);
    }
    return finish();
}
