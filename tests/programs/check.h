// What the self-checking programs share.

int printf(const char *, ...);
void exit(int);

// Ends the program, naming the condition, unless it holds.
#define CHECK(...) \
    ((__VA_ARGS__) ? (void)0 : (printf("line %d: %s is false\n", __LINE__, #__VA_ARGS__), exit(1)))

// A scalar that the compiler cannot know, so that what is done with it happens at run time.
#define HIDDEN(value) (*(volatile __typeof__(value) *)&(__typeof__(value)){value})

#define NOINLINE __attribute__((noinline))
