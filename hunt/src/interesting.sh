#!/bin/sh
# For `cvise interesting.sh program.c`: succeeds if program.c is still valid C that Hoist still gets wrong.
set -e
gcc -O1 -Werror=uninitialized -Werror=maybe-uninitialized -Werror=return-type -Werror=implicit \
    -Werror=int-conversion -Werror=format -fsanitize=address,undefined -fno-sanitize=alignment \
    -fno-sanitize-recover=all program.c -o reference
timeout 5 ./reference >expected
'@HOIST@' -fsyntax-only -w program.c
timeout 20 '@HOIST@' run -w @FLAGS@ program.c >actual || exit 0
! cmp -s expected actual
