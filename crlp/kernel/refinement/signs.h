// Finds out cheaply how each row and column of a model is turned, relative to those like it.
//
// In the model that holds every row and column with both signs, the sum over a class is a sum with
// signs in the model itself. So give each class a random mark, negated for the members that are
// turned: like rows then have the same sum up to their own sign. Sums here are rounded, and only
// those that clearly differ are told apart. The classes are therefore no finer than the true ones,
// which makes their number a lower bound, and the signs within a true class are right.
#pragma once

#include <cmath>
#include <random>

#include "../arithmetic/matrix.h"

namespace crlp {

// The rows or the columns. The sign of a member is 0 while it may equal its own negation.
class SignedSide {
  public:
    std::vector<u32> of;
    std::vector<double> sign, mark, terms; // a mark has its member's sign; terms bound its sums
    u32 classes = 0, without_sign = 0;     // classes without a sign are not counted

    SignedSide(u32 size, const u32 *colours, const double *signs)
        : of(colours, colours + size), sign(signs, signs + size), mark(size), terms(size) {
        for (const u32 colour : of)
            next_ = std::max(next_, colour + 1);
        std::vector<u32> place(next_ + size_t{1});
        std::vector<double> marks(next_);
        std::generate(marks.begin(), marks.end(), [&] { return draw(); });
        for (const u32 colour : of)
            ++place[colour + 1];
        for (u32 c = 0; c < next_; ++c)
            place[c + 1] += place[c];
        open_.resize(size);
        for (u32 v = 0; v < size; ++v)
            open_[place[of[v]]++].member = v, mark[v] = sign[v] * marks[of[v]];
    }

    // Splits the classes by sum(member), and tells whether any mark changed.
    template <class Sum> bool split(const Sum &sum) {
        size_t kept = 0;
        bool moved = false;
        classes = single_, without_sign = 0;
        for (size_t begin = 0, end = 0; begin < open_.size(); begin = end) {
            const u32 first = open_[begin].member;
            while (end < open_.size() && of[open_[end].member] == of[first])
                ++end;
            if (end - begin == 1 && sign[first] != 0) {
                ++single_, ++classes;
                continue;
            }
            const double noise = weigh(begin, end, sum);
            const auto [least, most] = std::minmax_element(&open_[begin], open_.data() + end);
            if (most->key - least->key > noise)
                std::sort(&open_[begin], open_.data() + end);
            for (size_t from = begin, to = begin; from < end; from = to) {
                for (++to; to < end && !(open_[to].key - open_[to - 1].key > noise);)
                    ++to;
                moved |= settle(from, to, from > begin);
            }
            for (size_t k = begin; k < end; ++k)
                open_[kept++] = open_[k];
        }
        open_.resize(kept);
        return moved;
    }

  private:
    static constexpr double apart = 1e-11, zero = 1e-12, no_sign = -1e300;

    struct Entry {
        double key;
        u32 member;
        bool operator<(const Entry &other) const { return key < other.key; }
    };
    std::vector<Entry> open_; // by class; all other members have a sign and are alone
    u32 next_ = 0, single_ = 0;
    std::minstd_rand random_;

    double draw() { return 1 + (double(random_()) + double(random_()) * 0x1p-31) * 0x1p-31; }

    // Gives the members of one class their keys, and returns how far equal keys can differ.
    template <class Sum> double weigh(size_t begin, size_t end, const Sum &sum) {
        double largest = 0;
        for (size_t k = begin; k < end; ++k) {
            const u32 v = open_[k].member;
            const double found = sum(v), value = std::isfinite(found) ? found : 0;
            if (sign[v] == 0 && std::fabs(value) > zero * terms[v])
                sign[v] = value > 0 ? 1 : -1;
            open_[k].key = sign[v] == 0 ? no_sign : sign[v] * value;
            largest = std::max(largest, terms[v]);
        }
        return apart * largest;
    }

    // Makes these entries a class. The first part of a class keeps its mark, if it has one.
    bool settle(size_t from, size_t to, bool later) {
        const u32 first = open_[from].member;
        ++(sign[first] == 0 ? without_sign : classes);
        if (!later && (mark[first] != 0 || sign[first] == 0))
            return false;
        const double fresh = draw();
        for (size_t k = from; k < to; ++k) {
            const u32 v = open_[k].member;
            mark[v] = sign[v] * fresh, of[v] = later ? next_ : of[v];
        }
        next_ += later;
        return true;
    }
};

// A folded model's matrix, and what makes its sums those of the scaled original.
struct Quotient {
    Matrix<double> a;
    const double *row_scales, *row_sizes, *col_sizes;
};

// Refines both sides until their signs are known. False once hopeless(row classes, column classes).
template <class Hopeless>
bool orient(const Context &context, Quotient q, SignedSide &rows, SignedSide &cols,
            const Hopeless &hopeless) {
    // Once all signs are known, further rounds can only rule the model out.
    constexpr u32 enough_rounds = 24, most_rounds = 200;
    const Matrix<double> a = q.a;
    for (u32 i = 0; i < a.rows; ++i)
        for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k) {
            const double size = std::fabs(a.value[k]) * q.row_scales[i];
            rows.terms[i] += size, cols.terms[a.index[k]] += size * q.row_sizes[i];
        }
    for (u32 j = 0; j < a.cols; ++j)
        cols.terms[j] /= q.col_sizes[j];
    std::vector<double> sums(a.cols), counted(a.rows); // the marks that are in the columns' sums
    for (u32 round = 0; round < most_rounds; ++round) {
        context.poll();
        bool moved = rows.split([&](u32 i) {
            double sum = 0;
            for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                sum += a.value[k] * cols.mark[a.index[k]];
            return sum * q.row_scales[i];
        });
        for (u32 i = 0; i < a.rows; ++i)
            if (const double change = rows.mark[i] - counted[i]; change != 0) {
                const double weight = change * q.row_scales[i] * q.row_sizes[i];
                for (size_t k = a.start[i], end = a.start[i + 1]; k < end; ++k)
                    sums[a.index[k]] += a.value[k] * weight;
                counted[i] = rows.mark[i];
            }
        moved |= cols.split([&](u32 j) { return sums[j] / q.col_sizes[j]; });
        if (hopeless(rows.classes, cols.classes))
            return false;
        if (!moved || (round >= enough_rounds && rows.without_sign + cols.without_sign == 0))
            break;
    }
    return true;
}

} // namespace crlp
