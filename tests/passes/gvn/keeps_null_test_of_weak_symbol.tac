import function maybe !weak
import function surely
function f() -> i32 {
    i32 x, y
    x = &maybe != 0_ptr
    y = &surely != 0_ptr
    x = x + y
    return x
}
