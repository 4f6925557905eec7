#include <missing_header.c>
int nothing_more_is_said = ;
