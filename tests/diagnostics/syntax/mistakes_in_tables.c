#define TEN(x) x, x, x, x, x, x, x, x, x, x
#define MANY TEN(1), TEN(2), TEN(3), TEN(4), TEN(5), TEN(6), TEN(7), TEN(8), TEN(9), TEN(0)

int variable;
int not_constant[] = {MANY, MANY, variable};
int undeclared[] = {MANY, MANY, unheard_of};
int too_short[200] = {MANY, MANY, 1};
int no_comma[] = {MANY, MANY 1};
