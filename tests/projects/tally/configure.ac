AC_INIT([tally], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
LT_INIT

AC_SEARCH_LIBS([pow], [m])
AC_CHECK_FUNCS([memcpy no_such_function])
AC_CHECK_HEADERS([no_such_header.h])
AC_CHECK_DECLS([puts, no_such_name])
AC_CHECK_SIZEOF([long])

AC_CONFIG_HEADERS([config.h])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
