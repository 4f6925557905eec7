// Under _FORTIFY_SOURCE, a copy past the end of a named array is stopped before it happens.
// flags: -O2 -D_FORTIFY_SOURCE=2
#include <setjmp.h>
#include <signal.h>
#include <string.h>

static sigjmp_buf stopped;
static void stop(int signal) { siglongjmp(stopped, signal); }

int main(void) {
    static char small[8];
    static volatile int stops;
    const char *volatile text = "more than eight";
    signal(SIGABRT, stop);
    if (sigsetjmp(stopped, 1) == 0)
        strcpy(small, text);
    else
        stops++;
    if (sigsetjmp(stopped, 1) == 0)
        memcpy(small + 4, text, strlen(text) / 3);
    else
        stops++;
    strcpy(small, text + 10);
    return stops != 2 || strcmp(small, "eight") != 0;
}
