// The `#pragma pack` in force at a structure's closing brace holds for all its members.
#include "../check.h"

struct turned_on {
    char c;
    int before;
#pragma pack(1)
    int after;
};

struct turned_off {
    char c;
    int before;
#pragma pack()
};

int main(void) { CHECK(sizeof(struct turned_on) == 9 && sizeof(struct turned_off) == 8); }
