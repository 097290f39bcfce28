// The sums of the check, in twice the precision of a double and in one reading of the matrix.
#pragma once

#include <cmath>
#include <cstring>

#include "bounds.h"
#include "matrix.h"

namespace crlp {

// A number as the sum of two doubles.
struct Extended {
    double high = 0, low = 0;

    void add(double value) { // Knuth's sum, which also finds what it rounds away
        const double sum = high + value, taken = sum - high;
        low += (high - (sum - taken)) + (value - taken);
        high = sum;
    }

    // Dekker's product, which does the same. The halves of two doubles multiply without rounding.
    void add_product(double a, double b) {
        const double product = a * b;
        add(product);
        if (std::fabs(a) == 1)
            return;
        const double a_high = upper_half(a), a_low = a - a_high;
        const double b_high = upper_half(b), b_low = b - b_high;
        low += ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
    }

    double minus(double value) const { return (high - value) + low; }

  private:
    static double upper_half(double value) {
        u64 bits;
        std::memcpy(&bits, &value, sizeof bits);
        bits = (bits + (u64{1} << 26)) >> 27 << 27;
        std::memcpy(&value, &bits, sizeof bits);
        return value;
    }
};

// For each row: how far A x is below its lower bound and above its upper, the sum of the
// magnitudes of its terms, and the least of them.
struct RowSums {
    double *below, *above, *terms, *least;
};

// Fills `sums`, and `reduced` with c - A^T y. One thread, so that every run rounds alike.
inline void residuals(Matrix<double> a, Bounds rows, const double *c, const double *x,
                      const double *y, RowSums sums, double *reduced) {
    struct Column { // side by side, so that an entry costs one cache miss and not two
        double x;
        Extended reduced;
    };
    const Buffer<Column> buffer(a.cols);
    Column *columns = buffer.data();
    for (u32 j = 0; j < a.cols; ++j)
        columns[j] = {x[j], {c[j], 0}};
    for (u32 i = 0; i < a.rows; ++i) {
        const double factor = -y[i];
        Extended activity;
        double terms = 0, least = HUGE_VAL;
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            Column &column = columns[a.index[k]];
            const double entry = a.value[k], term = std::fabs(entry * column.x);
            activity.add_product(entry, column.x);
            terms += term, least = std::min(least, term);
            if (factor != 0)
                column.reduced.add_product(entry, factor);
        }
        sums.below[i] = -activity.minus(rows.lower[i]);
        sums.above[i] = activity.minus(rows.upper[i]);
        sums.terms[i] = terms, sums.least[i] = least;
    }
    for (u32 j = 0; j < a.cols; ++j)
        reduced[j] = columns[j].reduced.minus(0);
}

inline Extended extended_dot(size_t size, const double *a, const double *b) {
    Extended sum;
    for (size_t k = 0; k < size; ++k)
        sum.add_product(a[k], b[k]);
    return sum;
}

} // namespace crlp
