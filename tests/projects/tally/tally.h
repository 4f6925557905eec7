/* A library small enough to read at a glance, built by each build system in the tests. */
#ifndef TALLY_H
#define TALLY_H

#define TALLY_API __attribute__((visibility("default")))

/* How many numbers have been added. */
TALLY_API extern int tally_count;

TALLY_API void tally_add(double number);

/* The root of the mean square of the numbers. */
TALLY_API double tally_magnitude(void);

#endif
