// An asm goto obeys the rules of goto, and its template must name labels as labels.
// flags: -Wall -fno-diagnostics-show-caret
void undeclared(void) { asm goto("" :::: missing); }
void into_an_array(int n) {
    asm goto("" :::: inside);
    char array[n];
inside:
    (void)array;
}
void references(int x) {
    asm goto("jmp %l1" : "+r"(x) ::: out);
    asm goto("jmp %l2" :: "r"(x) :: out);
    asm goto("jmp %l[other]" :::: out);
    asm goto("jmp %k0" :::: out);
    asm("" : "=@goto"(x));
    asm("" : "=r"(x) : "1"(x));
out:;
}
