#define TIMES_4(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#define TIMES_256(...) TIMES_4(TIMES_4(TIMES_4(TIMES_4(__VA_ARGS__))))

int no_comma[] = {TIMES_256(1),
    2 3};
int no_operand[] = {TIMES_256(1),
    2 + , 3};
int variable, not_constant[] = {TIMES_256(1),
    variable};
