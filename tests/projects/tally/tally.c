#include "tally.h"

#include <math.h>

int tally_count;
static double sum_of_squares;

void tally_add(double number) {
    sum_of_squares += number * number;
    tally_count++;
}

double tally_magnitude(void) {
    return pow(sum_of_squares / tally_count, 0.5);
}
