cmake_minimum_required(VERSION 3.16)
project(tally C)

include(CheckCCompilerFlag)
include(CheckSymbolExists)
check_c_compiler_flag(-fno-such-flag HAVE_NONSENSE)
check_symbol_exists(puts stdio.h HAVE_PUTS)
if(HAVE_NONSENSE OR NOT HAVE_PUTS OR NOT CMAKE_SIZEOF_VOID_P EQUAL 8 OR NOT CMAKE_C_IMPLICIT_LINK_LIBRARIES)
    message(FATAL_ERROR "a probe of the compiler gave the wrong answer")
endif()

add_library(tally SHARED tally.c)
set_target_properties(tally PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_VISIBILITY_PRESET hidden SOVERSION 1)
target_link_libraries(tally PRIVATE m)

add_executable(main main.c)
target_precompile_headers(main PRIVATE <stdio.h>)
target_link_libraries(main tally)
