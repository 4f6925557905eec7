# passes: gvn,dce
function f(f32 x) -> f32 {
    f64 wide, product
    f32 y
    wide = fconv(x)
    product = wide * 0.1
    y = fconv(product)
    return y
}
