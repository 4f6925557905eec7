CFLAGS = -O2 -Wall -Werror -MMD -MP

main: main.o libtally.so
	$(CC) -o $@ main.o -L. -ltally -Wl,-rpath,'$$ORIGIN'

tally.o: CFLAGS += -fPIC -fvisibility=hidden

libtally.so: tally.o
	$(CC) -shared -o $@ $^ -lm

-include *.d
