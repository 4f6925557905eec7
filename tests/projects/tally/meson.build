project('tally', 'c', default_options: ['warning_level=3', 'werror=true', 'c_std=c11'])

cc = meson.get_compiler('c')
assert(cc.has_function('puts') and not cc.has_function('no_such_function'))
assert(cc.has_argument('-fwrapv') and not cc.has_argument('-fno-such-flag'))
assert(cc.sizeof('long') == 8)

tally = both_libraries('tally', 'tally.c', dependencies: cc.find_library('m'), gnu_symbol_visibility: 'hidden')
executable('main', 'main.c', link_with: tally)
