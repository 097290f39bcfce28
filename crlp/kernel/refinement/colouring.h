// A partition as one class number per vertex: the form that all phases share.
#pragma once

#include <array>
#include <vector>

#include "../arithmetic/buffer.h"

namespace crlp {

struct Colouring {
    u32 vertices = 0;
    Buffer<u32> of;         // of[v] < sizes.size()
    std::vector<u32> sizes; // no class is empty
    bool in_order = true;   // classes are numbered in order of first appearance

    Colouring() = default;

    explicit Colouring(u32 count) : vertices(count), of(count, 0), sizes(count ? 1 : 0, count) {}

    u32 classes() const { return u32(sizes.size()); }
    bool is_single(u32 v) const { return sizes[of[v]] == 1; }

    // The number of vertices that share their class.
    u32 undecided() const { return vertices - u32(std::count(sizes.begin(), sizes.end(), 1u)); }

    // Takes the classes from label(v) < bound, numbered in order of first appearance.
    template <class Label> void assign(size_t bound, Label label) {
        const Buffer<u32> number(bound, none);
        sizes.assign(std::min<size_t>(bound, vertices), 0);
        u32 count = 0;
        for (u32 v = 0; v < vertices; ++v) {
            u32 &c = number[label(v)];
            if (c == none)
                c = count++;
            ++sizes[of[v] = c];
        }
        sizes.resize(count);
        in_order = true;
    }

    void renumber() {
        if (!in_order)
            assign(classes(), [this](u32 v) { return of[v]; });
    }

    // Splits each class by key(v). Keys are compared in full; the hash only finds them. Returns
    // the number of vertices outside the largest part of their former class.
    template <class Key> u32 split(Key key) {
        const u32 before = classes();
        Buffer<u64> keys(vertices); // of each class; a former class keeps its first key
        std::vector<char> seen(before, false);
        // Neighbours often share class and key, so they move as one run [begin, end).
        struct Run {
            u32 begin, end;
        };
        const Buffer<Run> runs(vertices);
        const u32 *cls = of.data();
        u32 moving = 0;
        for (u32 v = 0; v < vertices;) {
            const u32 begin = v, c = cls[v];
            const u64 k = key(v);
            while (++v < vertices && cls[v] == c && u64(key(v)) == k) {
            }
            if (!seen[c])
                seen[c] = true, keys[c] = k;
            if (keys[c] != k)
                runs[moving++] = {begin, v};
        }
        if (moving == 0)
            return 0;
        in_order = in_order && before == 1;

        const u64 capacity = 2 * u64{moving};
        const Buffer<u32> slots(capacity, none), parents(moving);
        const auto home = [&](u32 v) {
            return (scramble(key(v) + of[v] * 0x9e3779b97f4a7c15) >> 32) * capacity >> 32;
        };
        sizes.reserve(before + moving);
        for (u32 m = 0; m < moving; ++m) {
            if (m + 16 < moving)
                __builtin_prefetch(&slots[home(runs[m + 16].begin)]);
            const auto [begin, end] = runs[m];
            const u32 parent = of[begin];
            const u64 k = key(begin);
            const auto is_other = [&](u32 c) {
                return c != none && (keys[c] != k || parents[c - before] != parent);
            };
            u64 slot = home(begin);
            while (is_other(slots[slot]))
                slot = slot + 1 == capacity ? 0 : slot + 1;
            if (slots[slot] == none) {
                slots[slot] = classes();
                keys[classes()] = k, parents[classes() - before] = parent;
                sizes.push_back(0);
            }
            std::fill(&of[begin], &of[end], slots[slot]);
            sizes[parent] -= end - begin, sizes[slots[slot]] += end - begin;
        }

        std::vector<u32> largest(sizes.begin(), sizes.begin() + before);
        for (u32 c = before; c < classes(); ++c)
            largest[parents[c - before]] = std::max(largest[parents[c - before]], sizes[c]);
        u32 moved = vertices;
        for (const u32 size : largest)
            moved -= size;
        return moved;
    }
};

using Colourings = std::array<Colouring, 2>; // rows, columns

} // namespace crlp
