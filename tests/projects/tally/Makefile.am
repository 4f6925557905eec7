lib_LTLIBRARIES = libtally.la
libtally_la_SOURCES = tally.c tally.h

bin_PROGRAMS = main
main_SOURCES = main.c
main_LDADD = libtally.la
