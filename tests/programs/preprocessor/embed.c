// This file embeds itself.
#include <string.h>

static const char start[] = {
#embed __FILE__ limit(12) suffix(, 0)
};

int main(void) { return sizeof start != 13 || strcmp(start, "// This file") != 0; }
