// Skips single-member classes: an entry between two of them can split nothing.
#pragma once

#include "../arithmetic/matrix.h"
#include "colouring.h"

namespace crlp {

template <class Value> bool is_mostly_in_single_rows(Matrix<Value> a, const Colouring &rows) {
    size_t entries = 0;
    for (u32 i = 0; i < a.rows; ++i)
        entries += rows.is_single(i) ? a.start[i + 1] - a.start[i] : 0;
    return 2 * entries > a.entries();
}

// Calls refine(matrix, sides) on the entries that can still matter. If most can, it passes all.
// Where entries are expensive, a few long rows that are single already make it pay to pick.
template <class Value, class Refine>
void on_undecided(const Context &context, Matrix<Value> a, Colourings &sides, Refine refine,
                  bool are_entries_expensive = false) {
    const u32 open[] = {sides[0].undecided(), sides[1].undecided()};
    if (open[0] == 0 && open[1] == 0)
        return;
    const bool many_are_open = open[0] > a.rows / 8 || open[1] > a.cols / 8;
    if (many_are_open && !(are_entries_expensive && is_mostly_in_single_rows(a, sides[0])))
        return refine(a, sides);

    const Buffer<char> open_column(a.cols);
    for (u32 j = 0; j < a.cols; ++j)
        open_column[j] = !sides[1].is_single(j);
    struct Block {
        std::vector<u32> rows, ends, entries;
    };
    std::vector<Block> blocks(context.parts(a.entries()));
    a.blocks(context, u32(blocks.size()), [&, a](u32 part, u32 first, u32 last) {
        Block block;
        const char *is_open = open_column.data();
        for (u32 i = first; i < last; ++i) {
            const bool whole = !sides[0].is_single(i);
            const size_t before = block.entries.size();
            for (u32 k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                if (whole || is_open[a.index[k]])
                    block.entries.push_back(u32{k});
            if (whole || block.entries.size() > before)
                block.rows.push_back(u32{i}), block.ends.push_back(u32(block.entries.size()));
        }
        blocks[part] = std::move(block);
    });

    std::vector<u32> kept[2], start{0}, index;
    std::vector<Value> values;
    const Buffer<u32> column_number(a.cols, none);
    const auto keep_column = [&](u32 j) {
        if (column_number[j] == none)
            column_number[j] = u32(kept[1].size()), kept[1].push_back(j);
        return column_number[j];
    };
    for (u32 j = 0; j < a.cols; ++j)
        if (open_column[j])
            keep_column(j);
    for (const Block &block : blocks) {
        kept[0].insert(kept[0].end(), block.rows.begin(), block.rows.end());
        for (const u32 end : block.ends)
            start.push_back(u32(index.size()) + end);
        for (const u32 k : block.entries) {
            index.push_back(keep_column(a.index[k]));
            if constexpr (has_values<Value>)
                values.push_back(a.value[k]);
        }
    }
    blocks.clear();

    Colourings small;
    for (const u32 side : {0, 1}) {
        small[side] = Colouring(u32(kept[side].size()));
        small[side].split([&](u32 v) { return sides[side].of[kept[side][v]]; });
    }
    refine(Matrix<Value>{small[0].vertices, small[1].vertices, start.data(), index.data(),
                         values.data()},
           small);
    context.both_sides(size_t{a.rows} + a.cols, [&](u32 side) {
        Colouring &whole = sides[side];
        for (u32 v = 0; v < small[side].vertices; ++v)
            whole.of[kept[side][v]] = whole.classes() + small[side].of[v];
        whole.assign(size_t{whole.classes()} + small[side].classes(),
                     [&](u32 v) { return whole.of[v]; });
    });
}

} // namespace crlp
