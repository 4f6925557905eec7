// An asm statement has labels if and only if it is an asm goto.
// flags: -fno-diagnostics-show-caret
void without_labels(void) { asm goto("" :::); }
void without_goto(void) { asm volatile("" :::: out); out:; }
void without_a_name(void) { asm goto("" :::: out,); out:; }
void with_another_qualifier(void) { asm const("nop"); }
