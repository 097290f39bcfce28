// A x, |A| |x| and A^T y in one reading of the matrix, for the optimality check.
#pragma once

#include <cmath>

#include "matrix.h"

namespace crlp {

// One thread, so that the rounding of the column sums is the same on every run.
inline void products(Matrix<double> a, const double *x, const double *y, double *ax, double *terms,
                     double *aty) {
    struct Column { // side by side, so that an entry costs one cache miss and not two
        double x, sum;
    };
    const Buffer<Column> buffer(a.cols);
    Column *columns = buffer.data();
    for (u32 j = 0; j < a.cols; ++j)
        columns[j] = {x[j], 0};
    for (u32 i = 0; i < a.rows; ++i) {
        const double dual = y[i];
        double sum = 0, size = 0;
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            Column &column = columns[a.index[k]];
            const double term = a.value[k] * column.x;
            sum += term, size += std::fabs(term);
            column.sum += a.value[k] * dual;
        }
        ax[i] = sum, terms[i] = size;
    }
    for (u32 j = 0; j < a.cols; ++j)
        aty[j] = columns[j].sum;
}

} // namespace crlp
