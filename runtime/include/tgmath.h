/* Type-generic mathematics (C17 7.25). */

#ifndef __HOIST_TGMATH_H
#define __HOIST_TGMATH_H

#include <complex.h>
#include <math.h>

/* A value of the type that an argument asks for: its own, or double for an integer. */
#define __hoist_kind(x) \
    _Generic((x), float: 0.0f, long double: 0.0L, float _Complex: (float _Complex)0, \
        double _Complex: (double _Complex)0, long double _Complex: (long double _Complex)0, default: 0.0)

#define __hoist_real(kind, name) _Generic(kind, float: name##f, double: name, long double: name##l)

#define __hoist_either(kind, name, cname) \
    _Generic(kind, float: name##f, double: name, long double: name##l, \
        float _Complex: cname##f, double _Complex: cname, long double _Complex: cname##l)

#define acos(x) __hoist_either(__hoist_kind(x), acos, cacos)(x)
#define asin(x) __hoist_either(__hoist_kind(x), asin, casin)(x)
#define atan(x) __hoist_either(__hoist_kind(x), atan, catan)(x)
#define acosh(x) __hoist_either(__hoist_kind(x), acosh, cacosh)(x)
#define asinh(x) __hoist_either(__hoist_kind(x), asinh, casinh)(x)
#define atanh(x) __hoist_either(__hoist_kind(x), atanh, catanh)(x)
#define cos(x) __hoist_either(__hoist_kind(x), cos, ccos)(x)
#define sin(x) __hoist_either(__hoist_kind(x), sin, csin)(x)
#define tan(x) __hoist_either(__hoist_kind(x), tan, ctan)(x)
#define cosh(x) __hoist_either(__hoist_kind(x), cosh, ccosh)(x)
#define sinh(x) __hoist_either(__hoist_kind(x), sinh, csinh)(x)
#define tanh(x) __hoist_either(__hoist_kind(x), tanh, ctanh)(x)
#define exp(x) __hoist_either(__hoist_kind(x), exp, cexp)(x)
#define log(x) __hoist_either(__hoist_kind(x), log, clog)(x)
#define sqrt(x) __hoist_either(__hoist_kind(x), sqrt, csqrt)(x)
#define fabs(x) __hoist_either(__hoist_kind(x), fabs, cabs)(x)
#define pow(x, y) __hoist_either(__hoist_kind(x) + __hoist_kind(y), pow, cpow)(x, y)

#define carg(x) __hoist_either(__hoist_kind(x), carg, carg)(x)
#define cimag(x) __hoist_either(__hoist_kind(x), cimag, cimag)(x)
#define conj(x) __hoist_either(__hoist_kind(x), conj, conj)(x)
#define cproj(x) __hoist_either(__hoist_kind(x), cproj, cproj)(x)
#define creal(x) __hoist_either(__hoist_kind(x), creal, creal)(x)

#define cbrt(x) __hoist_real(__hoist_kind(x), cbrt)(x)
#define ceil(x) __hoist_real(__hoist_kind(x), ceil)(x)
#define erf(x) __hoist_real(__hoist_kind(x), erf)(x)
#define erfc(x) __hoist_real(__hoist_kind(x), erfc)(x)
#define exp2(x) __hoist_real(__hoist_kind(x), exp2)(x)
#define expm1(x) __hoist_real(__hoist_kind(x), expm1)(x)
#define floor(x) __hoist_real(__hoist_kind(x), floor)(x)
#define ilogb(x) __hoist_real(__hoist_kind(x), ilogb)(x)
#define lgamma(x) __hoist_real(__hoist_kind(x), lgamma)(x)
#define llrint(x) __hoist_real(__hoist_kind(x), llrint)(x)
#define llround(x) __hoist_real(__hoist_kind(x), llround)(x)
#define log10(x) __hoist_real(__hoist_kind(x), log10)(x)
#define log1p(x) __hoist_real(__hoist_kind(x), log1p)(x)
#define log2(x) __hoist_real(__hoist_kind(x), log2)(x)
#define logb(x) __hoist_real(__hoist_kind(x), logb)(x)
#define lrint(x) __hoist_real(__hoist_kind(x), lrint)(x)
#define lround(x) __hoist_real(__hoist_kind(x), lround)(x)
#define nearbyint(x) __hoist_real(__hoist_kind(x), nearbyint)(x)
#define rint(x) __hoist_real(__hoist_kind(x), rint)(x)
#define round(x) __hoist_real(__hoist_kind(x), round)(x)
#define tgamma(x) __hoist_real(__hoist_kind(x), tgamma)(x)
#define trunc(x) __hoist_real(__hoist_kind(x), trunc)(x)

#define atan2(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), atan2)(x, y)
#define copysign(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), copysign)(x, y)
#define fdim(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), fdim)(x, y)
#define fmax(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), fmax)(x, y)
#define fmin(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), fmin)(x, y)
#define fmod(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), fmod)(x, y)
#define hypot(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), hypot)(x, y)
#define nextafter(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), nextafter)(x, y)
#define remainder(x, y) __hoist_real(__hoist_kind(x) + __hoist_kind(y), remainder)(x, y)

#define frexp(x, other) __hoist_real(__hoist_kind(x), frexp)(x, other)
#define ldexp(x, other) __hoist_real(__hoist_kind(x), ldexp)(x, other)
#define nexttoward(x, other) __hoist_real(__hoist_kind(x), nexttoward)(x, other)
#define scalbln(x, other) __hoist_real(__hoist_kind(x), scalbln)(x, other)
#define scalbn(x, other) __hoist_real(__hoist_kind(x), scalbn)(x, other)
#define remquo(x, y, quotient) __hoist_real(__hoist_kind(x) + __hoist_kind(y), remquo)(x, y, quotient)
#define fma(x, y, z) __hoist_real(__hoist_kind(x) + __hoist_kind(y) + __hoist_kind(z), fma)(x, y, z)

#if defined __USE_GNU || __STDC_VERSION__ >= 202311L
#define exp10(x) __hoist_real(__hoist_kind(x), exp10)(x)
#define llogb(x) __hoist_real(__hoist_kind(x), llogb)(x)
#define nextdown(x) __hoist_real(__hoist_kind(x), nextdown)(x)
#define nextup(x) __hoist_real(__hoist_kind(x), nextup)(x)
#define roundeven(x) __hoist_real(__hoist_kind(x), roundeven)(x)
#endif

#endif
