import function memcpy !builtin
import function memcmp !builtin
import function sqrt !builtin
function f(ptr p, ptr q, f64 x) -> i32 {
    i32 r
    call memcpy(p, q, 4_i64) -> ptr
    x = call sqrt(x)
    print x
    r = call memcmp(p, q, 3_i64)
    return r
}
