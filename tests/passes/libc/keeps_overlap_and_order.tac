import function memmove !builtin
import function memcmp !builtin
function f(ptr p, ptr q, i64 n) -> i32 {
    i32 r, less
    call memmove(p, q, n) -> ptr
    r = call memcmp(p, q, 4_i64)
    less = r < 0
    return less
}
