// Spreads the sizes of some rows and columns to all, as if each entry said: row = |a| * column.
// Scaling a row or a column scales its sizes alike and changes no others.
#pragma once

#include <cmath>

#include "matrix.h"

namespace crlp {

// Breadth first, each row and column takes the least, or the greatest, of the sizes that reach it
// first. A size of 0 stands for none. A column's `limit`, if it has one, counts among those that
// reach it, but starts nothing.
template <bool greatest>
void spread_sizes(const Context &context, Matrix<double> a, double *rows, double *cols,
                  const double *limits) {
    const auto take = [](double &size, double offer) {
        if (offer != 0 && (size == 0 || (greatest ? offer > size : offer < size)))
            size = offer;
    };
    std::vector<u32> fresh_rows, fresh_cols, waiting;
    for (u32 i = 0; i < a.rows; ++i)
        (rows[i] != 0 ? fresh_rows : waiting).push_back(i);
    const Buffer<bool> settled(a.cols, false);
    OwnedMatrix<NoValue> t;
    for (u32 round = 0; round == 0 || !fresh_rows.empty(); ++round) {
        fresh_cols.clear();
        for (const u32 i : fresh_rows)
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                if (const u32 j = a.index[k]; !settled[j]) {
                    if (cols[j] == 0 && round > 0)
                        fresh_cols.push_back(j);
                    take(cols[j], rows[i] / std::fabs(a.value[k]));
                }
        for (u32 j = 0; round == 0 && j < a.cols; ++j)
            if (cols[j] != 0)
                fresh_cols.push_back(j);
        for (const u32 j : fresh_cols)
            settled[j] = true, take(cols[j], limits[j]);

        // Most models are done in a few rounds, which is quicker than a transpose.
        if (round >= 4) {
            if (!t.start)
                t = transpose(context, a.with<NoValue>(nullptr));
            waiting.clear();
            for (const u32 j : fresh_cols)
                waiting.insert(waiting.end(), &t.index[t.start[j]], &t.index[t.start[j + 1]]);
        }
        fresh_rows.clear();
        for (const u32 i : waiting) {
            if (rows[i] != 0)
                continue;
            double size = 0;
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                take(size, cols[a.index[k]] * std::fabs(a.value[k]));
            if ((rows[i] = size) != 0)
                fresh_rows.push_back(i);
        }
    }
}

// A term of zero has no size, so it is never the smallest. `least` is 0 until there is one.
inline void take_smaller(double &least, double term) {
    least = term != 0 && (least == 0 || term < least) ? term : least;
}

// For each of the given rows, the smallest of its side and of |a| * values[j].
inline void smallest_in_rows(Matrix<double> a, const i64 *rows, size_t count, const double *sides,
                             const double *values, double *smallest) {
    for (size_t p = 0; p < count; ++p) {
        double least = std::fabs(sides[p]);
        for (size_t k = a.start[rows[p]], end = a.start[rows[p] + 1]; k < end; ++k)
            take_smaller(least, std::fabs(a.value[k]) * values[a.index[k]]);
        smallest[p] = least;
    }
}

// For each column, the sum of its cost and of |a * y[i]|, and the smallest of its cost and of
// |a| * values[i].
inline void column_terms(Matrix<double> a, const double *costs, const double *y,
                         const double *values, double *sums, double *smallest) {
    for (u32 j = 0; j < a.cols; ++j)
        sums[j] = smallest[j] = std::fabs(costs[j]);
    for (u32 i = 0; i < a.rows; ++i) {
        const double dual = std::fabs(y[i]), value = values[i];
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            const double entry = std::fabs(a.value[k]);
            sums[a.index[k]] += entry * dual;
            take_smaller(smallest[a.index[k]], entry * value);
        }
    }
}

} // namespace crlp
