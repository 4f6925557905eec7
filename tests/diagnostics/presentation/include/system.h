#pragma GCC system_header
static int careless(void) { int unused, unset; return unset; }
