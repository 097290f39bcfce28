// The classes of one side, as the worklist keeps them.
#pragma once

#include <utility>

#include "colouring.h"

namespace crlp {

template <class Sum> struct Vertex {
    Sum sum; // into the refining class; zero between steps
    u32 cls;
    u32 touched; // needed because weights can cancel
    bool touch() { return !std::exchange(touched, 1u); }
    void clear() { sum = 0, touched = 0; }
};

template <> struct Vertex<u32> {
    u32 sum, cls;
    bool touch() const { return sum == 0; }
    void clear() { sum = 0; }
};

template <class Sum> struct Classes {
    // A vertex that leaves a class stays on its list until the list is next read: it is a member
    // exactly if vertex[v].cls agrees. That spares a table of positions and a swap for each move.
    struct Class {
        u32 begin, end; // its list in `lists`
        u32 size;       // true members
        u32 hit;        // its record in the current step; `none` between steps
    };

    u32 vertices = 0, count = 0, used = 0, waiting = 0;
    Buffer<Vertex<Sum>> vertex;
    Buffer<Class> classes;
    Buffer<u32> lists;   // room for 2 * vertices; [0, used) is taken
    Buffer<u32> pending; // a stack of the `waiting` classes still to refine with

    Classes() = default;

    // All classes but the largest start on the stack, the smallest on top.
    explicit Classes(Colouring &colouring)
        : vertices(colouring.vertices), count(colouring.classes()), vertex(vertices),
          classes(vertices), lists(2 * size_t{vertices}), pending(vertices) {
        for (u32 v = 0; v < vertices; ++v)
            vertex[v].clear(), vertex[v].cls = colouring.of[v];
        for (u32 c = 0; c < count; ++c)
            classes[c] = {0, 0, colouring.sizes[c], none}, pending[c] = c;
        rebuild_lists();
        const auto larger = [&](u32 a, u32 b) { return classes[a].size > classes[b].size; };
        if (count < 1024)
            std::sort(pending.data(), pending.data() + count, larger);
        if (count > 0) {
            u32 *largest = std::min_element(pending.data(), pending.data() + count, larger);
            std::copy(largest + 1, pending.data() + count, largest);
            waiting = count - 1;
        }
    }

    // Drops former members from the list of class c.
    Class &tidy(u32 c) {
        Class &k = classes[c];
        if (k.end - k.begin != k.size) {
            u32 *first = lists.data() + k.begin;
            for (u32 p = k.begin, end = k.end, kept = 0; p < end; ++p) {
                const u32 v = first[kept] = lists[p];
                kept += vertex[v].cls == c;
            }
            k.end = k.begin + k.size;
        }
        return k;
    }

    // Makes the vertices lists[begin, end) a new class and puts it on the stack.
    void create(u32 begin, u32 end) {
        const u32 c = count++;
        classes[c] = {begin, end, end - begin, none};
        pending[waiting++] = c;
        for (u32 p = begin; p < end; ++p)
            vertex[lists[p]].cls = c;
    }

    // A rebuild frees room for all vertices, so the moves that fill it pay for the next one.
    void reserve(u32 room) {
        if (2 * size_t{vertices} - used < room)
            rebuild_lists();
    }

  private:
    void rebuild_lists() {
        used = 0;
        for (u32 c = 0; c < count; used += classes[c++].size)
            classes[c].begin = classes[c].end = used;
        // Runs of one class are common, and a count in memory would stall on them.
        for (u32 v = 0; v < vertices;) {
            const u32 c = vertex[v].cls;
            u32 end = classes[c].end;
            do
                lists[end++] = v++;
            while (v < vertices && vertex[v].cls == c);
            classes[c].end = end;
        }
    }
};

} // namespace crlp
