// Pragmas make symbols weak and rename them.
#pragma weak absent
#pragma weak other_name = answer
#pragma redefine_extname magnitude abs

void absent(void);
int answer(void) { return 42; }
int other_name(void);
int magnitude(int);

int main(void) { return absent != 0 || other_name() != 42 || magnitude(-3) != 3; }
