import function g
function f() -> i32 {
    i32 x, y
    slot kept[4]
    slot given[4]
    kept[0] = 1_i32
    given[0] = 2_i32
    call g(&given)
    x = kept[0]
    y = given[0]
    x = x + y
    return x
}
