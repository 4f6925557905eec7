// Valid code that does not do what it seems to, beside the look-alikes that are fine.
// flags: -Wall -Wextra -Wshadow -Wmissing-prototypes -fdiagnostics-format=short
#define TRACE(value)
int table[4];
void store(int *);

int slips(int items[8], const char *name, int count) {
    if (name == "main");
    if (count)
        TRACE(count);
    store(count);
    store(&table[4]);
    table[4] = table[3];
    for (int count = 0; count < 2; count++)
        items[count] = sizeof items / sizeof *items;
    return table[-1];
}
