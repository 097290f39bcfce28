// Sums the entries of chosen rows by column class.
#pragma once

#include "exact_sum.h"
#include "matrix.h"

namespace crlp {

// The sum of the rationals that `values` stand for, to within a few roundings, and exactly zero
// when they cancel.
inline double sum_of(const std::vector<double> &values) {
    double sum = 0, lost = 0, magnitude = 0;
    bool integers = true;
    for (const double x : values) {
        const double next = sum + x, taken = next - sum;
        lost += (sum - (next - taken)) + (x - taken);
        sum = next;
        magnitude += std::fabs(x);
        integers = integers && magnitude < 0x1p40 && x == double(i64(x));
    }
    if (integers || 4 * std::fabs(sum) >= magnitude)
        return std::isfinite(sum) ? sum + lost : sum;
    return ExactSum(read_values(values)).rounded();
}

// Row p of the result is row rows[p] of `a`, with column j added to column classes[j]. The result
// is sorted and has no repeated or zero entries. The coefficients must be finite.
inline OwnedMatrix<double> factor(const Context &context, Matrix<double> a, const u32 *rows,
                                  u32 row_count, const u32 *classes) {
    size_t room = 0;
    for (u32 p = 0; p < row_count; ++p)
        room += a.start[rows[p] + 1] - a.start[rows[p]];
    OwnedMatrix<double> result{row_count, 0, Buffer<u32>(row_count + size_t{1}), Buffer<u32>(room),
                               Buffer<double>(room)};
    std::vector<std::pair<u32, double>> entries;
    std::vector<double> values;
    const auto by_class = [](const auto &x, const auto &y) { return x.first < y.first; };
    u32 stored = result.start[0] = 0;
    for (u32 p = 0; p < row_count; ++p) {
        if (p % 65536 == 0)
            context.poll();
        entries.clear();
        for (u32 k = a.start[rows[p]]; k < a.start[rows[p] + 1]; ++k)
            entries.emplace_back(classes[a.index[k]], a.value[k]);
        if (!std::is_sorted(entries.begin(), entries.end(), by_class))
            std::sort(entries.begin(), entries.end(), by_class);
        for (size_t k = 0; k < entries.size();) {
            const u32 cls = entries[k].first;
            for (values.clear(); k < entries.size() && entries[k].first == cls; ++k)
                values.push_back(entries[k].second);
            const double sum = values.size() == 1 ? values[0] : sum_of(values);
            if (sum != 0)
                result.index[stored] = cls, result.value[stored++] = sum;
        }
        result.start[p + 1] = stored;
    }
    return result;
}

} // namespace crlp
