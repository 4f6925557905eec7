/* The C library's <complex.h>, plus the macros that it defines only for newer versions of gcc. */
#include_next <complex.h>

#if !defined CMPLX && __STDC_VERSION__ >= 201112L
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#define CMPLXF(real, imaginary) __builtin_complex((float)(real), (float)(imaginary))
#define CMPLXL(real, imaginary) __builtin_complex((long double)(real), (long double)(imaginary))
#endif
