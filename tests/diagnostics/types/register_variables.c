// A variable that lives in a register has no address, and must fit there.
// flags: -fno-diagnostics-show-caret
register long counter asm("r12");
register long counter asm("%r12");
register long counter asm("r13");
register int initialized asm("r14") = 1;
register struct { long a, b; } pair asm("r14");
register _Atomic int shared asm("r14");
register long nowhere asm("r16");
register const long fixed asm("r15");
long copy = counter;
void uses(void) {
    register char *sp asm("rsp");
    (void)&counter;
    asm("" :: "m"(counter));
    asm("" : "=m"(sp));
    fixed = 1;
}
