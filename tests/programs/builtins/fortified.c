// glibc's checking wrappers call what they wrap, and not themselves.
// flags: -O2 -D_FORTIFY_SOURCE=2
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int count, char **arguments) {
    char line[32], copy[32];
    snprintf(line, sizeof line, "%d %s", count, arguments[1] ? "more" : "only");
    memcpy(copy, line, strlen(line) + 1);
    strcat(copy, "!");
    return strcmp(copy, "1 only!") != 0 || read(0, line, count) != 0 || !getcwd(NULL, 0);
}
