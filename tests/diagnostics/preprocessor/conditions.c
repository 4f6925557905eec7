// flags: -Wundef
#if
#elif 1 +
#elif (1
#elif 1 2
#elif 1 / 0
#elif 1.5
#elif defined
#elif MISSING(1)
#elif MISSPELLED
#else
#else
#endif
#endif
#ifdef UNCLOSED
