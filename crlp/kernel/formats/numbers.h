// Decimal numbers, correctly rounded and whatever the locale.
#pragma once

#include <charconv>
#include <limits>

#include "text.h"

namespace crlp {

constexpr double infinity = std::numeric_limits<double>::infinity();

// `digits` may hold a point. strtod gets none, since that is all that the locale decides.
[[gnu::noinline]] inline double round_slowly(Word digits, i64 exponent) {
    std::string plain;
    for (const char c : digits)
        if (c != '.')
            plain += c;
    return std::strtod((plain + 'e' + std::to_string(exponent)).c_str(), nullptr);
}

// Reads the unsigned number at `first`, and returns its end, or `first` if there is none. The byte
// after it must be readable. `fortran` allows D for the exponent.
inline const char *scan_number(const char *first, double &value, bool fortran = false) {
    static constexpr double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                        1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                        1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (is_digit(first[0]) && is_space(first[1])) // most numbers in most models
        return value = first[0] - '0', first + 1;
    const char *p = first;
    u64 mantissa = 0;
    i64 exponent = 0;
    for (; is_digit(*p); ++p)
        mantissa = 10 * mantissa + u64(*p - '0');
    i64 digits = p - first;
    if (*p == '.') {
        const char *fraction = ++p;
        for (; is_digit(*p); ++p)
            mantissa = 10 * mantissa + u64(*p - '0');
        exponent = fraction - p, digits -= exponent;
    }
    if (!digits)
        return first;
    const Word significand(first, size_t(p - first));
    if (const char mark = char(*p | 32); mark == 'e' || (fortran && mark == 'd')) {
        const char *q = p + 1 + (p[1] == '+' || p[1] == '-');
        i64 stated = 0;
        const bool negative = p[1] == '-';
        for (; is_digit(*q); p = ++q)
            stated = std::min<i64>(10 * stated + (*q - '0'), i64{1} << 50);
        exponent += negative ? -stated : stated;
    }
    // Both factors are exact here, so one rounding gives the nearest double (Clinger).
    if (digits <= 19 && mantissa <= u64{1} << 53 && exponent >= -22 && exponent <= 22) {
        const double whole = double(i64(mantissa));
        value = exponent < 0 ? whole / powers[-exponent] : whole * powers[exponent];
        return p;
    }
#ifdef __cpp_lib_to_chars
    if (const auto result = std::from_chars(first, p, value);
        result.ptr == p && result.ec == std::errc() && digits < 100)
        return p;
#endif
    value = round_slowly(significand, exponent);
    return p;
}

inline bool is_infinity(Word word) { return spells(word, {"inf", "infinity"}); }

// Whether all of `word`, which is not empty, is a number, perhaps signed or infinite.
inline bool read_number(Word word, double &value, bool fortran = false) {
    const bool negative = word[0] == '-';
    word.remove_prefix(negative || word[0] == '+');
    if (word.empty())
        return false;
    if (scan_number(word.data(), value, fortran) != word.data() + word.size()) {
        if (!is_infinity(word))
            return false;
        value = infinity;
    }
    value = negative ? -value : value;
    return true;
}

// The shortest text that reads back as `value`. It takes at most 24 bytes.
inline char *print_number(char *out, double value) {
    if (value > -1e9 && value < 1e9 && value != 0 && value == double(int(value)))
        return std::to_chars(out, out + 24, int(value)).ptr;
    return std::to_chars(out, out + 24, value).ptr;
}

} // namespace crlp
