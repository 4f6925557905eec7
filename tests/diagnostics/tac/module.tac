data small[2] = "abc"
data odd[4] !align=3
import function g !fast
data odd[8]

function f(i32 n) -> i32 {
    i32 x, x
    i8 c
    slot s[4]
    x = y + 1
    x = s
    x = n +
    c = 300
    x = s[0
    x = g(n)
    if n < 0 goto B9
    return x !likely
}

function unclosed() {
