// Section 3 of the paper: refine with one class at a time, never with the largest part of a split.
#pragma once

#include "classes.h"
#include "weights.h"

namespace crlp {

// Splits the classes of one side by their sums into a refining class of the other.
template <class Weights> class Splitter {
  public:
    using Sum = typename Weights::Sum;
    using Entries = Matrix<typename Weights::Code>;
    Classes<Sum> side;

    Splitter() = default;
    explicit Splitter(Colouring &colouring)
        : side(colouring), touched_(side.vertices), hits_(side.vertices) {}

    // The rows of `a` are the other side's vertices. Returns the work done.
    u32 refine_with(const Context &context, const u32 *members, u32 size, Entries a, Weights w) {
        size_t entries = 0;
        for (u32 p = 0; size >= 1024 && p < size; ++p)
            entries += a.start[members[p] + 1] - a.start[members[p]];
        const u32 count = entries > side.vertices / 2 ? sweep(context, members, size, entries, a, w)
                                                      : visit(members, size, a, w);
        split_touched(count);
        return size + count;
    }

  private:
    // Adds up the sums and lists the vertices that have one. Returns their number.
    u32 visit(const u32 *members, u32 size, Entries a, Weights w) {
        Vertex<Sum> *vertex = side.vertex.data();
        u32 *touched = touched_.data();
        size_t count = 0;
        for (u32 first = 0; first < size; first += 16) {
            // Short loops with independent loads let the cache misses of a batch overlap.
            const u32 batch = std::min(size - first, 16u);
            u32 begin[16], end[16];
            for (u32 p = 0; p < batch; ++p) {
                begin[p] = a.start[members[first + p]], end[p] = a.start[members[first + p] + 1];
                __builtin_prefetch(a.index + begin[p]), __builtin_prefetch(a.index + end[p]);
            }
            for (u32 p = 0; p < batch; ++p)
                for (size_t k = begin[p]; k < end[p]; ++k) {
                    const u32 v = a.index[k];
                    if (vertex[v].touch())
                        touched[count++] = v;
                    vertex[v].sum = w.add(vertex[v].sum, w.weight(a.value, k));
                }
        }
        return u32(count);
    }

    // The same for a class with so many entries that it pays for a sweep over all vertices. The
    // inner loop then has no branch, threads can share it, and the list comes out in order.
    u32 sweep(const Context &context, const u32 *members, u32 size, size_t entries, Entries a,
              Weights w) {
        const u32 parts = std::min(context.parts(2 * entries), a.scatter_parts(context));
        partial_.resize(std::max<size_t>(partial_.size(), parts));
        context.slices(parts, size, [&, a, w](u32 part, size_t first, size_t last) {
            if (!partial_[part])
                partial_[part] = Buffer<Sum>(side.vertices, 0);
            Sum *sums = partial_[part].data();
            for (size_t p = first; p < last; ++p) {
                __builtin_prefetch(a.index + a.start[members[std::min(p + 8, last - 1)]]);
                for (size_t k = a.start[members[p]], end = a.start[members[p] + 1]; k < end; ++k)
                    sums[a.index[k]] = w.add(sums[a.index[k]], w.weight(a.value, k));
            }
        });
        Sum *sums = partial_[0].data();
        for (u32 part = 1; part < parts; ++part) {
            Sum *more = partial_[part].data();
            for (size_t v = 0, end = side.vertices; v < end; ++v)
                sums[v] = w.add(sums[v], std::exchange(more[v], 0));
        }
        u32 count = 0;
        for (u32 v = 0, end = side.vertices; v < end; ++v)
            if (sums[v] != 0)
                side.vertex[touched_[count++] = v].sum = std::exchange(sums[v], 0);
        return count;
    }

    // What one step has seen of one class.
    struct Hit {
        Sum sum;        // of its first touched member
        u32 cls, count; // members with a nonzero sum
        u32 end;        // they are collected just before lists[end]
        bool mixed;     // their sums differ
    };

    void split_touched(u32 count) {
        Vertex<Sum> *vertex = side.vertex.data();
        auto *classes = side.classes.data();
        u32 *touched = touched_.data();
        Hit *hits = hits_.data();
        u32 hit_count = 0, kept = 0;
        for (u32 t = 0; t < count; ++t) {
            Vertex<Sum> &v = vertex[touched[t]];
            auto &k = classes[v.cls];
            if (k.size == 1 || v.sum == 0) {
                v.clear();
                continue;
            }
            if (k.hit == none) {
                hits[k.hit = hit_count++] = {v.sum, v.cls, 1, 0, false};
            } else {
                ++hits[k.hit].count;
                if (hits[k.hit].sum != v.sum)
                    hits[k.hit].mixed = true;
            }
            touched[kept++] = touched[t];
        }

        side.reserve(kept);
        for (u32 h = 0; h < hit_count; ++h) {
            Hit &hit = hits[h];
            auto &k = classes[hit.cls];
            if (hit.mixed || hit.count < k.size)
                hit.end = side.used, side.used += hit.count;
            else
                k.hit = none;
        }
        u32 *lists = side.lists.data();
        for (u32 t = 0; t < kept; ++t) {
            Vertex<Sum> &v = vertex[touched[t]];
            const u32 h = classes[v.cls].hit;
            if (h != none)
                lists[hits[h].end++] = touched[t];
            if (h == none || !hits[h].mixed)
                v.clear();
        }
        for (u32 h = 0; h < hit_count; ++h)
            if (std::exchange(classes[hits[h].cls].hit, none) != none)
                split_class(hits[h]);
    }

    // The largest part keeps the class's number, and with it its place on or off the stack. All
    // other parts go on the stack. So if the class was waiting, every part ends up waiting.
    void split_class(const Hit &hit) {
        const u32 begin = hit.end - hit.count, untouched = side.classes[hit.cls].size - hit.count;
        if (!hit.mixed && untouched >= hit.count) {
            side.classes[hit.cls].size = untouched;
            return side.create(begin, hit.end);
        }
        cuts_.assign(1, begin);
        if (hit.mixed)
            sort_by_sum(begin, hit.end);
        cuts_.push_back(hit.end);
        size_t largest = 0;
        const auto size_of = [&](size_t part) { return cuts_[part + 1] - cuts_[part]; };
        for (size_t part = 1; part + 1 < cuts_.size(); ++part)
            if (size_of(part) > size_of(largest))
                largest = part;
        const bool untouched_stay = untouched >= size_of(largest);
        for (size_t part = 0; part + 1 < cuts_.size(); ++part)
            if (untouched_stay || part != largest)
                side.create(cuts_[part], cuts_[part + 1]);
        auto &k = side.classes[hit.cls];
        k.size = untouched;
        if (untouched_stay)
            return;
        if (untouched > 0) {
            for (u32 p = cuts_[largest]; p < cuts_[largest + 1]; ++p)
                side.vertex[side.lists[p]].cls = none;
            side.tidy(hit.cls);
            side.create(k.begin, k.end);
            for (u32 p = cuts_[largest]; p < cuts_[largest + 1]; ++p)
                side.vertex[side.lists[p]].cls = hit.cls;
        }
        k = {cuts_[largest], cuts_[largest + 1], size_of(largest), none};
    }

    // Groups lists[begin, end) by sum, clears the sums and appends the inner boundaries to cuts_.
    // A sum that most share is set aside first: sorting it again and again would cost a second
    // factor of log n.
    void sort_by_sum(u32 begin, u32 end) {
        u32 *lists = side.lists.data();
        Sum common = 0;
        for (u32 p = begin, lead = 0; p < end; ++p) {
            const Sum sum = side.vertex[lists[p]].sum;
            common = lead == 0 ? sum : common;
            lead += sum == common ? 1 : -1;
        }
        others_.clear();
        u32 next = begin;
        for (u32 p = begin; p < end; ++p) {
            Vertex<Sum> &v = side.vertex[lists[p]];
            if (v.sum == common)
                lists[next++] = lists[p];
            else
                others_.emplace_back(v.sum, lists[p]);
            v.clear();
        }
        std::sort(others_.begin(), others_.end(),
                  [](const auto &a, const auto &b) { return a.first < b.first; });
        for (const auto &[sum, v] : others_) {
            if (sum != std::exchange(common, sum))
                cuts_.push_back(next);
            lists[next++] = v;
        }
    }

    Buffer<u32> touched_;
    Buffer<Hit> hits_;
    std::vector<Buffer<Sum>> partial_; // each thread's sums in a sweep; zero between steps
    std::vector<u32> cuts_;
    std::vector<std::pair<Sum, u32>> others_;
};

// Refines `sides` to the coarsest equitable partition. Whole row and column sums must already
// agree within each class. Nothing else is taken on trust, so this also confirms hashed rounds.
template <class Weights>
void run_worklist(const Context &context, Matrix<typename Weights::Code> a, Weights w,
                  Colourings &sides, ColumnCounts counts) {
    if (sides[0].classes() <= 1 && sides[1].classes() <= 1)
        return;
    const size_t vertices = size_t{a.rows} + a.cols;
    Splitter<Weights> splitters[2];
    context.both_sides(4 * vertices, [&](u32 s) {
        splitters[s] = Splitter<Weights>(sides[s]);
        sides[s].of = {}; // the peak of memory lies ahead
    });

    OwnedMatrix<typename Weights::Code> transposed; // built when a column class first refines
    Matrix<typename Weights::Code> matrices[] = {a, {}};
    auto &rows = splitters[0].side, &cols = splitters[1].side;
    const auto top_size = [](const auto &side) {
        return side.waiting ? side.classes[side.pending[side.waiting - 1]].size : none;
    };
    for (size_t work = 0; rows.waiting || cols.waiting;) {
        const u32 s = top_size(cols) < top_size(rows);
        if (s == 1 && !transposed.start) {
            transposed = transpose(context, a, std::move(counts));
            matrices[1] = transposed.view();
        }
        auto &side = splitters[s].side;
        const auto &k = side.tidy(side.pending[--side.waiting]);
        work += splitters[1 - s].refine_with(context, &side.lists[k.begin], k.size, matrices[s], w);
        if (work > (1 << 16))
            work = 0, context.poll();
    }

    transposed = {};
    context.both_sides(4 * vertices, [&](u32 s) {
        auto &side = splitters[s].side;
        side.classes = {}, side.lists = {};
        sides[s].of = Buffer<u32>(side.vertices);
        sides[s].assign(side.count, [vertex = side.vertex.data()](u32 v) { return vertex[v].cls; });
    });
}

} // namespace crlp
