import function printf !builtin
import function @"name with spaces" !weak !hidden !returns_twice !cold
import function malloc !allocates !pure
import thread_local errno !initial_exec
import function __builtin_sqrt !builtin !may_be_null !no_plt
data .Lstr[12] !internal !read_only = "a\"b\\c\n\t\00\ff# {"
data zeros[1073741824] !common !align=64
data table[24] !protected !used !align=8 !section=".tables" = {
    "\01"
    8: &zeros + -4
    16: &scalars
}
thread_local x[4] !confined !align=4
alias function other = scalars !weak
constructor calls !priority=101
destructor calls
reserve "r12"
asm ".globl start\n"

function scalars(i32 n, unsigned i8 c, ptr p !restrict) -> f64 !const !noinline !align=32 {
    i16 h
    i32 x, goto, n.2
    i64 w
    i128 big
    f32 s
    f64 d
    f80 long
    i32x4 v
    live x
ENTRY:
B1:
    x = -n
    x = neg(5)
    x = ~-1
    x = popcount(x)
    goto = x - -2147483648
    n.2 = goto * 3 !wraps
    x = x udiv goto
    x = 1 << c
    w = w >>> 63
    x = 4_i64 ult 5_i64
    x = p == 0
    h = trunc(x)
    d = itof(7_i8)
    s = 0.1
    d = -0.0
    d = 1e300 * 5e-324
    d = 0x7ff8000000000001
    long = wide(0x3fff8000000000000000)
    big = -1
    v = splat(x)
    x = lane(v, 3)
    x = select(c, 1, x)
    p = &@x + w
    x = @x[0] !volatile !class=3 !field=70000
    x = 4096[x]
    *p = 1.5_f32
    p[-8] = &table
    ifFalse d < 0.5 goto B4 !unlikely
B2:
    if x > 0 goto B1 else B4 !likely
B3: !cold
    trap
B4:
    switch h {-3 to -1: B3, 7: B1, default: B6}
B5:
    unreachable
B6:
    switch x goto B5, B1
B7:
    return 2.0
}

function aggregates(union{size 16, align 16, member_align 8, f64 at 0, bit_field 2 at 8, vector 8 at 8} u, ...) -> complex{size 8, align 4, f32 at 0, f32 at 4} !inline_only !always_inline {
    i32 x
    slot u[16] !align=16
    slot list[32] !align=8
B1:
    va_start(&list)
    x = va_arg(&list)
    va_arg(&list, &u) -> struct{size 16, align 8}
    return &u
}

function calls() !internal !hot !opaque !no_stack_protector !trapping_math !rounding_math {
    i32 x
    i64 w
    ptr p
    slot s[80]
B1:
    call printf(&.Lstr, ..., x, 1.0, 2_i64, 0_ptr) -> i32
    p = call malloc(w)
    x = call p(1_i16 as unsigned i16)
    call aggregates(&s as struct{size 80, align 1}, ...) -> complex{size 8, align 4} into &s
    call @"name with spaces"()
    memcpy(&s, &errno, 4_i64)
    memset(p, 0_i8, w)
    p = stack_save()
    p = alloca(w, 16_i64)
    stack_restore(p)
    x = atomic_nand(p, 1)
    x = atomic_compare_swap(p, x, 2)
    fence()
    x = atomic_load(p, 2)
    atomic_store(p, 1, x)
    fence(3)
    save_registers()
    call __builtin_sqrt(2.0) -> f64
    x = set_jump(p)
    long_jump(p)
    barrier(x, p)
    x = opaque(x)
    asm "add %1, %[sum]" ([sum] "+r" &s as i32, "r" x as i32, "m" p) clobbers "cc", "memory"
    read x
    print x
    x = ?
    if x != 0 goto B2
B2:
    return
}
