// flags: -Wall -Wextra -Werror
// Nothing here deserves a warning.
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

void fill(int *);

int both_branches(int c) { int x; if (c) x = 1; else x = 2; return x; }
int through_a_pointer(void) { int x; fill(&x); return x; }
int same_test_twice(int c) { int x; if (c) x = 1; fill(0); return c ? x : 0; }
int flagged(int c) { int x, ok = 0; if (c) x = ok = 1; return ok ? x : 0; }
int loop_runs(void) { int x; for (int i = 0; i < 4; i++) x = i; return x; }
int loop_never_ends_early(int c) { int x; while (1) if (c--) { x = 1; break; } return x; }
int other_branch_exits(int c) { int x; if (c) x = 1; else abort(); return x; }
int other_branch_asserts(int c) { int x; if (c) x = 1; else assert(!"possible"); return x; }
int short_circuit(int c) { int x; return __builtin_expect(c && (x = c), 1) ? x : 0; }
int cases_cover_all(int k) { int x; switch (k & 1) { case 0: x = 1; break; case 1: x = 2; } return x; }
int not_evaluated(void) { int x; (void)x; return 0 ? x : (int)sizeof x; }
int asked_for_silence(void) { int x = x; return x; }

int previous_iteration(int n) {
    int previous, sum = 0;
    for (int i = 0; i < n; i++) {
        if (i > 0)
            sum += previous;
        previous = i;
    }
    return sum;
}

int second_return(jmp_buf buffer) {
    volatile int x;
    if (setjmp(buffer))
        return x;
    x = 1;
    longjmp(buffer, 1);
}
