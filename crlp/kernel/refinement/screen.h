// Splits by rounded sums, for matrices with too many distinct coefficients to read one by one.
#pragma once

#include <cmath>

#include "rounds.h"

namespace crlp {

struct Interval {
    u64 low;
    u32 vertex, degree;
};

// A radix sort by the leading bits, then a comparison sort within each bucket.
inline void sort_intervals(Buffer<Interval> &items, u32 size) {
    const auto less = [](const Interval &a, const Interval &b) { return a.low < b.low; };
    if (size == 0)
        return;
    const auto range = std::minmax_element(items.data(), items.data() + size, less);
    const u64 least = range.first->low, spread = range.second->low - least;
    int shift = 0;
    while ((spread >> shift) > size)
        ++shift;
    const size_t buckets = (spread >> shift) + 1;
    const Buffer<u32> ends(buckets + 1, 0);
    for (u32 k = 0; k < size; ++k)
        ++ends[((items[k].low - least) >> shift) + 1];
    std::partial_sum(ends.data(), ends.data() + buckets, ends.data());
    Buffer<Interval> sorted(size);
    const auto end_of = [&](u32 k) { return &ends[(items[k].low - least) >> shift]; };
    for (u32 k = 0; k < size; ++k) {
        if (k + 32 < size)
            __builtin_prefetch(end_of(k + 32)), __builtin_prefetch(&sorted[*end_of(k + 16)]);
        sorted[(*end_of(k))++] = items[k];
    }
    for (size_t b = 0, begin = 0; b < buckets; begin = ends[b++])
        if (ends[b] - begin > 1)
            std::sort(sorted.data() + begin, sorted.data() + ends[b], less);
    items = std::move(sorted);
}

// Each exact row or column sum lies in an interval around its fixed-point sum, which does not
// depend on the order of the entries. Vertices that no chain of intervals joins must differ.
inline void screen(const Context &context, Matrix<double> a, Colourings &sides) {
    std::vector<double> largest(context.parts(a.entries()));
    context.slices(u32(largest.size()), a.entries(), [&](u32 part, size_t begin, size_t end) {
        double most = 0;
        for (size_t k = begin; k < end; ++k) {
            if (!std::isfinite(a.value[k]))
                throw std::domain_error("not finite");
            most = std::max(most, std::fabs(a.value[k]));
        }
        largest[part] = most;
    });
    const int bits = __builtin_clzll(a.entries() | 1) - 4; // all sums stay below 2^60
    const int shift = bits - 1 - std::ilogb(*std::max_element(largest.begin(), largest.end()));
    const double scale = std::ldexp(1.0, std::min(shift, 1000));
    // Truncating moves an entry by less than 1, and reading it as a rational by less than 2^-40.
    const u64 error = 2 + (u64{1} << bits >> 40);

    const auto step = [=](u64 h, size_t k, u64 = 0) { return h + u64(i64(a.value[k] * scale)); };
    Buffer<u64> totals[] = {
        gather_rows(context, a, step),
        scatter_columns(context, a, [](u32) { return 0; }, step, std::plus<>())};
    const Buffer<u32> degrees = column_degrees(count_columns(context, a), a.cols);
    context.both_sides(16 * (size_t{a.rows} + a.cols), [&](u32 side) {
        Colouring &colouring = sides[side];
        Buffer<Interval> items(colouring.vertices);
        for (u32 v = 0; v < colouring.vertices; ++v) {
            const u32 degree = side == 0 ? a.start[v + 1] - a.start[v] : degrees[v];
            items[v] = {(u64{1} << 62) + totals[side][v] - degree * error, v, degree};
        }
        totals[side] = {};
        sort_intervals(items, colouring.vertices);
        const Buffer<u32> group(colouring.vertices);
        u32 groups = 0;
        for (u64 k = 0, reach = 0; k < colouring.vertices; ++k) {
            groups += items[k].low > reach;
            reach = std::max(reach, items[k].low + 2 * error * items[k].degree);
            group[items[k].vertex] = groups - 1;
        }
        items = {};
        if (colouring.classes() == 1)
            colouring.assign(groups, [&](u32 v) { return group[v]; });
        else
            colouring.split([&](u32 v) { return group[v]; });
    });
}

} // namespace crlp
