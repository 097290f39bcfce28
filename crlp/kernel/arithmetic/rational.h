// Which rational number a floating-point coefficient stands for.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "buffer.h"

namespace crlp {

// Neighbours this close, relatively, are equal: 1e-14 and room for rounding.
constexpr double closeness = 2e-14;
// A chain of close neighbours is cut at this width. Two chains can still be read as the same
// number, so twice the width must stay below 1e-12, where numbers have to be distinct.
constexpr double widest_cluster = 4e-13;

// numerator / denominator * 2^twos * 5^fives
struct Rational {
    i64 numerator = 0;
    u64 denominator = 1;
    int twos = 0, fives = 0;
};

// Calls visit(low, high, first, last) for each cluster of equal magnitudes. [first, last) are its
// members, as pairs of a magnitude and a position in `values`.
template <class Visit> void for_each_cluster(const std::vector<double> &values, Visit visit) {
    std::vector<std::pair<double, u32>> sorted(values.size());
    for (u32 k = 0; k < values.size(); ++k)
        sorted[k] = {std::fabs(values[k]), k};
    std::sort(sorted.begin(), sorted.end());
    for (auto first = sorted.begin(), last = first; first != sorted.end(); first = last) {
        const double low = first->first;
        double high = low;
        while (++last != sorted.end() && last->first - high <= closeness * high &&
               last->first - low <= widest_cluster * low)
            high = last->first;
        visit(low, high, first, last);
    }
}

namespace detail {

inline Rational binary(double x) {
    int exponent;
    const u64 mantissa = u64(std::ldexp(std::frexp(x, &exponent), 53));
    const int zeros = __builtin_ctzll(mantissa);
    return {i64(mantissa >> zeros), 1, exponent - 53 + zeros, 0};
}

inline std::optional<Rational> decimal(double x, double tolerance, int digits) {
    constexpr int reach = 170; // in two factors, powers of ten span the range of a double
    static const auto powers = [] {
        std::array<long double, 2 * reach + 1> table{};
        for (int e = -reach; e <= reach; ++e)
            table[e + reach] = std::pow(10.0L, e);
        return table;
    }();
    const int shift = digits - 1 - int(std::floor(std::log10(x)));
    const long double scaled = x * powers[reach + shift / 2] * powers[reach + shift - shift / 2];
    Rational r{i64(double(scaled) + 0.5), 1, -shift, -shift};
    if (std::fabs(scaled - r.numerator) > tolerance * scaled)
        return std::nullopt;
    for (; r.numerator % 10 == 0; r.numerator /= 10)
        ++r.twos, ++r.fives;
    return r;
}

// The first convergent of the continued fraction that is close enough, if it is still simple.
inline std::optional<Rational> fraction(double x, double tolerance) {
    double p = 1, q = 0, previous_p = 0, previous_q = 1;
    for (double rest = x; rest < 1e11;) {
        const double whole = double(i64(rest));
        previous_p = std::exchange(p, whole * p + previous_p);
        previous_q = std::exchange(q, whole * q + previous_q);
        if (p * q > 1e10)
            break;
        if (std::fabs(p - x * q) <= tolerance * p)
            return Rational{i64(p), u64(q), 0, 0};
        rest = 1 / (rest - whole);
    }
    return std::nullopt;
}

} // namespace detail

// The number that a cluster of finite magnitudes stands for. Each reading is tried only where it
// is unlikely to fit by chance, since a chance fit would hide sums such as x + x = 2x.
inline Rational read_cluster(double low, double high) {
    if (high == 0)
        return {};
    const Rational exact = detail::binary(low);
    if (low == high && exact.numerator < (i64{1} << 32))
        return exact;
    const double middle = low + (high - low) / 2, width = (high - low) / high / 2;
    if (const auto r = detail::decimal(middle, width + closeness, 9))
        return *r;
    if (const auto r = detail::fraction(middle, width + closeness))
        return *r;
    return detail::decimal(middle, width + 4e-16, 12).value_or(exact);
}

inline std::vector<Rational> read_values(const std::vector<double> &values) {
    std::vector<Rational> numbers(values.size());
    for_each_cluster(values, [&](double low, double high, auto first, auto last) {
        const Rational magnitude = read_cluster(low, high);
        for (; first != last; ++first) {
            numbers[first->second] = magnitude;
            if (values[first->second] < 0)
                numbers[first->second].numerator *= -1;
        }
    });
    return numbers;
}

} // namespace crlp
