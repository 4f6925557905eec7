// flags: -std=c23
constexpr int from_fraction = 1.5;
constexpr unsigned from_negative = -1;
constexpr signed char too_large = 200;
constexpr float rounded = 0.1;
constexpr double rounded_integer = 9007199254740993;
constexpr struct { int a, b; } member = {1, 1L << 40};
int object;
constexpr int *not_null = &object;
constexpr volatile int changing = 1;

constexpr float exact = 0.5, whole = 16777216, infinite = __builtin_inf(), not_a_number = __builtin_nan("");
constexpr unsigned char largest = 255;
constexpr int *null = nullptr;
constexpr char text[] = "text";
