// Rounds over the whole matrix. They need no transpose and run in threads.
#pragma once

#include "colouring.h"
#include "weights.h"

namespace crlp {

// For each row i, folds h = step(h, k) over its entries k.
template <class Value, class Step>
Buffer<u64> gather_rows(const Context &context, Matrix<Value> a, Step step) {
    Buffer<u64> totals(a.rows);
    a.blocks(context, context.parts(a.entries()), [&, a, step](u32, u32 first, u32 last) {
        for (u32 i = first; i < last; ++i) {
            u64 h = 0;
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                h = step(h, k);
            totals[i] = h;
        }
    });
    return totals;
}

// For each column, folds h = step(h, k, of_row(i)) over its entries k in rows i. `add` joins the
// results of the threads.
template <class Value, class OfRow, class Step, class Add>
Buffer<u64> scatter_columns(const Context &context, Matrix<Value> a, OfRow of_row, Step step,
                            Add add) {
    std::vector<Buffer<u64>> totals(a.scatter_parts(context));
    a.blocks(context, u32(totals.size()), [&, a, step](u32 part, u32 first, u32 last) {
        totals[part] = Buffer<u64>(a.cols, 0);
        u64 *total = totals[part].data();
        for (u32 i = first; i < last; ++i) {
            const u64 r = of_row(i);
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                total[a.index[k]] = step(total[a.index[k]], k, r);
        }
    });
    for (size_t part = 1; part < totals.size(); ++part)
        for (u32 j = 0; j < a.cols; ++j)
            totals[0][j] = add(totals[0][j], totals[part][j]);
    return std::move(totals[0]);
}

using Moved = std::array<u32, 2>; // vertices of each side whose new class is still to refine with

// Splits by whole row and column sums. From here on, the sums into any one class of a side follow
// from the sums into the others.
template <class Weights>
Moved split_by_totals(const Context &context, Matrix<typename Weights::Code> a, Weights w,
                      Colourings &sides, ColumnCounts &counts) {
    const size_t work = 4 * (size_t{a.rows} + a.cols);
    if constexpr (has_values<typename Weights::Code>) {
        const auto step = [=](u64 h, size_t k, u64 = 0) { return w.add(h, w.weight(a.value, k)); };
        const Buffer<u64> totals[] = {gather_rows(context, a, step),
                                      scatter_columns(
                                          context, a, [](u32) { return 0; }, step,
                                          [=](u64 x, u64 y) { return w.add(x, y); })};
        context.both_sides(work, [&](u32 side) {
            sides[side].split([total = totals[side].data()](u32 v) { return total[v]; });
        });
    } else {
        counts = count_columns(context, a);
        context.both_sides(work, [&](u32 side) {
            if (side == 0)
                return sides[0].split([a](u32 i) { return a.start[i + 1] - a.start[i]; });
            const Buffer<u32> degrees = column_degrees(counts, a.cols);
            return sides[1].split([degree = degrees.data()](u32 j) { return degree[j]; });
        });
    }
    Moved moved{};
    for (const u32 side : {0, 1})
        if (const auto &sizes = sides[side].sizes; !sizes.empty())
            moved[side] = sides[side].vertices - *std::max_element(sizes.begin(), sizes.end());
    return moved;
}

// Splits one side by a linear hash of its sums into the other's classes. Distinct hashes prove
// distinct sums, so each split is right; a collision only leaves a split to the worklist.
template <class Weights>
u32 hashed_round(const Context &context, Matrix<typename Weights::Code> a, Weights w,
                 Colourings &sides, u32 side, u64 seed) {
    const auto random = [of = sides[1 - side].of.data(), seed](u32 v) {
        return scramble(seed + of[v]) >> 3;
    };
    Buffer<u64> hashes;
    if (side == 0) {
        // Half the bytes for each column keeps more of them in the cache.
        const Buffer<u32> table(a.cols);
        for (u32 j = 0; j < a.cols; ++j)
            table[j] = u32(random(j));
        hashes = gather_rows(context, a, [=, r = table.data()](u64 h, size_t k) {
            return w.mix(h, a.value, k, r[a.index[k]]);
        });
    } else {
        hashes = scatter_columns(
            context, a, random, [=](u64 h, size_t k, u64 r) { return w.mix(h, a.value, k, r); },
            [=](u64 x, u64 y) { return w.add(x, y); });
    }
    return sides[side].split([hash = hashes.data()](u32 v) { return hash[v]; });
}

// Runs hashed rounds while each moves a fair share of the vertices. A vertex moves at most log n
// times, so there are O(log n) rounds.
template <class Weights>
void split_quickly(const Context &context, Matrix<typename Weights::Code> a, Weights w,
                   Colourings &sides, Moved moved) {
    const auto worthwhile = [&](u32 side) {
        return moved[1 - side] > (size_t{a.rows} + a.cols) / 16 &&
               sides[side].undecided() > sides[side].vertices / 16;
    };
    for (u64 round = 1;; ++round) {
        const u32 side = worthwhile(0) ? 0 : 1;
        if (side == 1 && !worthwhile(1))
            return;
        moved[side] += hashed_round(context, a, w, sides, side, round << 32);
        moved[1 - side] = 0;
    }
}

} // namespace crlp
