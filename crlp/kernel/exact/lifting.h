// Dixon's lifting: the solution of an integer system A x = b, digit by digit in the base p.
#pragma once

#include "modular_lu.h"

namespace crlp {

// Integers of any size at places of a matrix. Number k is the sum, over its entries, of
// digit * p^power. The entries are sorted by power, and a digit has the sign of its number.
struct Digits {
    size_t size;
    const u32 *row, *col, *power;
    const i64 *digit;
};

// Writes the first `count` digits of each unknown: digit k of unknown j is x[k * n + j].
// `lu` holds the factors of `a` modulo p. For the transposed system, `a` comes transposed.
// The first `known` digits are there already, and `carry` is as that call left it.
inline void lift(const Context &context, const ModularLu &lu, bool transposed, Digits a, Digits b,
                 size_t known, size_t count, i64 *x, std::vector<i128> &carry) {
    const size_t n = carry.size();
    const size_t lowest = size_t(std::upper_bound(a.power, a.power + a.size, 0u) - a.power);
    size_t next_of_b = size_t(std::lower_bound(b.power, b.power + b.size, known) - b.power);
    std::vector<i128> residual;
    for (size_t k = known; k < count; ++k) {
        const auto subtract = [&](size_t e) {
            carry[a.row[e]] -= i128{a.digit[e]} * x[(k - a.power[e]) * n + a.col[e]];
        };
        // `carry` becomes the part of b - A x that has the power k, for the digits so far.
        for (; next_of_b < b.size && b.power[next_of_b] == k; ++next_of_b)
            carry[b.row[next_of_b]] += b.digit[next_of_b];
        for (size_t e = lowest; e < a.size && a.power[e] <= k; ++e)
            subtract(e);
        // The new digit makes that part a multiple of p.
        residual = carry;
        lu.solve(residual, x + k * n, transposed);
        for (size_t e = 0; e < lowest; ++e)
            subtract(e);
        for (i128 &value : carry)
            value /= lu.prime.value;
        context.poll();
    }
}

} // namespace crlp
