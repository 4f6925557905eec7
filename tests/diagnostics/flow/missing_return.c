// flags: -Wall
#include <stdlib.h>

int empty(void) {}
int one_branch(int c) { if (c) return 1; }
int no_default(int k) { switch (k) { case 0: return 1; } }
int loop_ends(int c) { for (;;) if (c--) break; }
static inline int never_emitted(void) {}

// These never reach their ends.
int both_branches(int c) { if (c) return 1; else return 2; }
int with_default(int k) { switch (k) { case 0: return 1; default: return 2; } }
int endless(int c) { while (1) if (c--) return 1; }
int once(void) { do return 1; while (0); }
int exits(void) { exit(1); }
int promised(int c) { if (c) return 1; __builtin_unreachable(); }
int jumps(int c) { again: if (c--) return 1; goto again; }
int main(void) {}
