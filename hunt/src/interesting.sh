#!/bin/sh
# For `cvise interesting.sh program.c`: succeeds if program.c is still valid C that Hoist still gets wrong in the
# same way. The quick checks come first, since most candidates fail one.
set -e

strict='-Werror=uninitialized -Werror=maybe-uninitialized -Werror=return-type -Werror=implicit -Werror=main
        -Werror=int-conversion -Werror=incompatible-pointer-types -Werror=builtin-declaration-mismatch
        -Werror=format -Werror=sequence-point -Werror=old-style-definition -Werror=strict-prototypes'
exact='-ffp-contract=off -frounding-math -pthread'

# Runs one of the target's programs. Reduction often makes a loop endless, so there is a limit.
run() (
    # shellcheck disable=SC3045 # Every sh has `ulimit -t`.
    ulimit -t 2
    exec @RUN@ "$1"
)

# Says how Hoist does with the flags that show the fault, and any others that are given.
outcome() {
    if ! '@HOIST@' -w @FLAGS@ "$@" program.c -lm -o actual; then
        echo 'does not compile'
    elif run ./actual >actual.txt && cmp -s expected.txt actual.txt; then
        echo 'right output'
    else
        echo 'wrong output'
    fi
}

# shellcheck disable=SC2086 # Each variable is a list of flags.
@GCC@ -O0 $strict $exact program.c -lm -o reference
run ./reference >expected.txt
'@HOIST@' -fsyntax-only -w @FLAGS@ program.c
test "$(outcome)" = '@SYMPTOM@'
test "$(outcome --pass-limit=0)" = '@SYMPTOM_WITHOUT_PASSES@'

# The sanitizers find most undefined behaviour. What they miss, such as a read of an uninitialized variable or a
# breach of the aliasing rules, tends to make gcc's levels disagree.
# shellcheck disable=SC2086
gcc -O1 $strict $exact -fsanitize=address,undefined,float-cast-overflow -fno-sanitize=alignment \
    -fno-sanitize-recover=all program.c -lm -o sanitized
timeout 5 ./sanitized >/dev/null
# shellcheck disable=SC2086
@GCC@ -O2 -ftrivial-auto-var-init=pattern $strict $exact program.c -lm -o optimized
run ./optimized >optimized.txt
cmp -s expected.txt optimized.txt
