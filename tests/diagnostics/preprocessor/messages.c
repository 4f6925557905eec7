// flags: -Wall
#define VERSION "2"
#warning this isn't finished
#pragma message "version " VERSION
#pragma pack(3)
#pragma unheard_of
#pragma GCC optimize("O3", "wrapv")
#pragma GCC poison gets
char *gets(char *);
#error stop  here
