// The declarations and constants that C23 adds.
// flags: -std=c23
#include "../check.h"

#define HAS_TYPE(value, type) _Generic(value, type: true, default: false)

constexpr int limit = 0b1'0000;
constexpr struct { int rows; double scale; } shape = {3, 0.5};
enum byte : unsigned char { low, high = 255 };
static int cells[limit * shape.rows];
static_assert(sizeof cells == 48 * sizeof(int));

[[nodiscard]] static int second(int, [[maybe_unused]] int value) { return value; }

int main() {
    constexpr long wide = limit * 2L;
    switch (32) {
    case wide: break;
    default: CHECK(false);
    }
    const auto ratio = shape.scale;
    auto text = "text";
    CHECK(HAS_TYPE(&ratio, const double *) && HAS_TYPE(text, char *));
    typeof_unqual(ratio) changeable = {};
    changeable += 1;
    CHECK(changeable == 1 && HAS_TYPE(true, bool) && HAS_TYPE(u8'a', unsigned char));
    CHECK(sizeof high == 1 && HAS_TYPE(high, unsigned char) && (enum byte)256 == low);

    typeof(nullptr) nothing = nullptr;
    int *pointer = nothing;
    bool is_set = pointer;
    CHECK(!is_set && pointer == nullptr && !nothing && (true ? nullptr : pointer) == 0);

    int zeros[second(0, 5)] = {};
    CHECK(sizeof zeros == 20 && zeros[4] == 0);
}
