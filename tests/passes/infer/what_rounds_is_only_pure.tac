function third(f64 x) -> f64 !internal !rounding_math {
    x = x / 3.0
    return x
}
