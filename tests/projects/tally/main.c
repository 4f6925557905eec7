#include "tally.h"

#include <stdio.h>

int main(void) {
    tally_add(1);
    tally_add(7);
    printf("%d numbers of magnitude %g\n", tally_count, tally_magnitude());
    return tally_magnitude() != 5;
}
