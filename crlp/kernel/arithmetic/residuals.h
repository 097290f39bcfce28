// The sums of the check, in twice the precision of a double and in one reading of the matrix.
#pragma once

#include <algorithm>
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
        const u64 bits = (bits_of(value) + (u64{1} << 26)) >> 27 << 27;
        std::memcpy(&value, &bits, sizeof bits);
        return value;
    }
};

// For each row: how far A x is below its lower bound and above its upper, the sum of the
// magnitudes of its terms, and the largest magnitude of its coefficients.
struct RowSums {
    double *below, *above, *terms, *norms;
    double *least; // one number: the least magnitude of any coefficient
};

inline void store_row(RowSums sums, Bounds rows, u32 i, Extended activity, double terms,
                      double norm) {
    sums.below[i] = -activity.minus(rows.lower[i]);
    sums.above[i] = activity.minus(rows.upper[i]);
    sums.terms[i] = terms, sums.norms[i] = norm;
}

// Splits the entries of a vector into a multiple of one power of two and a small rest. Up to 2^26
// of the multiples add up without rounding, and the rests lose only digits far down.
class Grid {
  public:
    using Parts = double __attribute__((vector_size(16)));

    Grid(const double *values, size_t size) {
        double least = HUGE_VAL, largest = 0;
        for (size_t k = 0; k < size; ++k) {
            if (values[k] == 0 || (k > 0 && values[k] == values[k - 1]))
                continue;
            const double magnitude = std::fabs(values[k]);
            least = std::min(least, magnitude), largest = std::max(largest, magnitude);
            has_negatives |= values[k] < 0;
        }
        is_fine = largest <= 1024 * least && largest < 1e200 && size < (1 << 26);
        shift_ = largest == 0 || !is_fine ? 0 : std::ldexp(1.5, std::ilogb(largest) + 27);
    }

    bool is_fine; // enough for the least entry
    bool has_negatives = false;

    Parts split(double value) const {
        const double multiple = (value + shift_) - shift_;
        return Parts{multiple, value - multiple};
    }

  private:
    double shift_;
};

struct SplitColumn {
    Grid::Parts x, priced; // the value, and the column's entry of A^T y so far
};

struct Count {
    Grid::Parts total;
    bool is_uniform;
};

// Adds up x over a row, and adds `dual` to its columns, if each coefficient has the given bits.
template <bool has_dual>
Count count_row(const u32 *index, const double *value, size_t size, u64 coefficient,
                Grid::Parts dual, SplitColumn *columns) {
    Grid::Parts total = {0, 0};
    for (size_t k = 0; k < size; ++k) {
        if (bits_of(value[k]) != coefficient)
            return {total, false};
        SplitColumn &column = columns[index[k]];
        total += column.x;
        if constexpr (has_dual)
            column.priced += dual;
    }
    return {total, true};
}

// `residuals` at half the cost, for the commonest symmetric models: the coefficients of a row are
// all 1 or all -1, and the values are of like size, with x >= 0. Returns false for any other.
inline bool residuals_of_counts(Matrix<double> a, Bounds rows, const double *c, const double *x,
                                const double *y, RowSums sums, double *reduced) {
    const Grid of_x(x, a.cols), of_y(y, a.rows);
    if (!of_x.is_fine || !of_y.is_fine || of_x.has_negatives)
        return false;
    const Buffer<SplitColumn> columns(a.cols);
    for (u32 j = 0; j < a.cols; ++j)
        columns[j] = {of_x.split(x[j]), Grid::Parts{0, 0}};
    for (u32 i = 0; i < a.rows; ++i) {
        const size_t begin = a.start[i], size = a.start[i + 1] - begin;
        const double sign = size > 0 && a.value[begin] < 0 ? -1 : 1;
        const auto count = y[i] != 0 ? count_row<true> : count_row<false>;
        const Count row = count(a.index + begin, a.value + begin, size, bits_of(sign),
                                of_y.split(sign * y[i]), columns.data());
        if (!row.is_uniform)
            return false;
        store_row(sums, rows, i, {sign * row.total[0], sign * row.total[1]},
                  row.total[0] + row.total[1], size > 0);
    }
    for (u32 j = 0; j < a.cols; ++j)
        reduced[j] = -Extended{columns[j].priced[0], columns[j].priced[1]}.minus(c[j]) + 0;
    return true;
}

// Fills `sums`, and `reduced` with c - A^T y. One thread, so that every run rounds alike.
inline void residuals(Matrix<double> a, Bounds rows, const double *c, const double *x,
                      const double *y, RowSums sums, double *reduced) {
    *sums.least = 1;
    if (residuals_of_counts(a, rows, c, x, y, sums, reduced))
        return;
    struct Column { // side by side, so that an entry costs one cache miss and not two
        double x;
        Extended reduced;
    };
    const Buffer<Column> buffer(a.cols);
    Column *columns = buffer.data();
    for (u32 j = 0; j < a.cols; ++j)
        columns[j] = {x[j], {c[j], 0}};
    double least = HUGE_VAL;
    for (u32 i = 0; i < a.rows; ++i) {
        const double factor = -y[i];
        Extended activity;
        double terms = 0, norm = 0;
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            Column &column = columns[a.index[k]];
            const double entry = a.value[k];
            activity.add_product(entry, column.x);
            terms += std::fabs(entry * column.x), norm = std::max(norm, std::fabs(entry));
            least = std::min(least, std::fabs(entry));
            if (factor != 0)
                column.reduced.add_product(entry, factor);
        }
        store_row(sums, rows, i, activity, terms, norm);
    }
    for (u32 j = 0; j < a.cols; ++j)
        reduced[j] = columns[j].reduced.minus(0);
    *sums.least = least;
}

// The violations of rows, by the formula of checking/measures.py.
struct RowErrors {
    double reported = 0, backward = 0; // the largest, relative to the scales and to the terms
    double total = 0;                  // in the model's own units
    bool is_rounding = true;
    Growing<i64> unpriced = {}; // the violated rows whose dual is zero
};

// `floor` times a row's norm is added to its terms.
inline RowErrors row_errors(Bounds rows, const double *below, const double *above,
                            const double *terms, const double *norms, const double *y, double floor,
                            double tolerance, double rounding) {
    RowErrors found;
    const double share = std::min(rounding / tolerance, 1.0);
    for (size_t i = 0; i < rows.size; ++i) {
        if (below[i] <= 0 && above[i] <= 0)
            continue;
        const double error = below[i] > 0 ? below[i] : above[i];
        const double own = terms[i] + std::fabs(below[i] > 0 ? rows.lower[i] : rows.upper[i]);
        const double scale = std::max(std::min(own + floor * norms[i], 1.0), share * own);
        const bool is_number = error > 0 && own < HUGE_VAL;
        found.reported = std::max(found.reported, is_number ? error / scale : HUGE_VAL);
        found.backward =
            std::max(found.backward, is_number ? error / std::max(scale, own) : HUGE_VAL);
        found.total += error;
        // Rounding that is large in the model's units may hide a violation, unless the point has
        // twice the digits.
        const double of_twice = rounding * rounding * own;
        found.is_rounding &= error <= std::max(std::min(rounding * own, tolerance), of_twice);
        if (y[i] == 0 && error > of_twice)
            found.unpriced.push(i64(i));
    }
    return found;
}

// For each column, its entry of |A|^T |y|, and the largest magnitude of its coefficients.
inline void column_terms(Matrix<double> a, const double *y, double *terms, double *norms) {
    std::fill_n(terms, a.cols, 0.0), std::fill_n(norms, a.cols, 0.0);
    for (u32 i = 0; i < a.rows; ++i) {
        const double dual = std::fabs(y[i]);
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            const double entry = std::fabs(a.value[k]);
            terms[a.index[k]] += entry * dual;
            norms[a.index[k]] = std::max(norms[a.index[k]], entry);
        }
    }
}

inline Extended extended_dot(size_t size, const double *a, const double *b) {
    Extended sum;
    for (size_t k = 0; k < size; ++k)
        sum.add_product(a[k], b[k]);
    return sum;
}

} // namespace crlp
