/* Runs each program of a batch in a process of its own, under a limit on processor time.
   PROGRAMS lists their seeds. The arguments are the limit in milliseconds and the seeds to run. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define PROGRAM(seed) int main_##seed(void);
PROGRAMS
#undef PROGRAM

static int run(long wanted) {
#define PROGRAM(seed) if (wanted == seed) return main_##seed();
    PROGRAMS
    return EXIT_FAILURE;
}

int main(int argc, char **argv) {
    long limit = atol(argv[1]);
    struct itimerval timer = { .it_value = { limit / 1000, limit % 1000 * 1000 } };
    setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
    for (int i = 2; i < argc; i++) {
        int status = -1;
        if (fork() == 0) {
            setitimer(ITIMER_PROF, &timer, NULL);
            exit(run(atol(argv[i])));
        }
        wait(&status);
        printf("status %d\n\f", status);
        fflush(stdout);
    }
}
