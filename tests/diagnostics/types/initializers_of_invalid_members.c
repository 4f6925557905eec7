// Braces for a member whose declaration failed give no further errors.
// flags: -fdiagnostics-format=short
struct broken { enum missing cells[5]; widget part; };
struct broken empty = {{}, {}};
struct broken designated = {{[4] = 4}, {.field = 1}};

void local(void) {
    struct broken empty = {{}, {}};
}
