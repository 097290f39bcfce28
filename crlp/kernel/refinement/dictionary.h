// Replaces each coefficient by the number of its distinct value.
#pragma once

#include <atomic>
#include <cstring>
#include <optional>
#include <utility>

#include "../arithmetic/context.h"

namespace crlp {

class Dictionary {
  public:
    std::vector<double> values; // in order of first appearance

    u32 code(double x) {
        const u64 bits = bits_of(x);
        size_t slot = home(bits);
        for (; slots_[slot] != none; slot = (slot + 1) & (slots_.size() - 1))
            if (bits_of(values[slots_[slot]]) == bits)
                return slots_[slot];
        return insert(x, slot);
    }

  private:
    size_t home(u64 bits) const { return ((bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15) >> shift_; }

    [[gnu::noinline]] u32 insert(double x, size_t slot) {
        slots_[slot] = u32(values.size());
        values.push_back(x);
        if (2 * values.size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), none);
            --shift_;
            for (u32 k = 0; k < values.size(); ++k) {
                for (slot = home(bits_of(values[k])); slots_[slot] != none;)
                    slot = (slot + 1) & (slots_.size() - 1);
                slots_[slot] = k;
            }
        }
        return u32(values.size() - 1);
    }

    std::vector<u32> slots_ = std::vector<u32>(1024, none); // open addressing; a power of two
    int shift_ = 54;
};

template <class Code> struct Coded {
    Buffer<Code> codes;
    std::vector<double> values; // entry k is values[codes[k]]
};

inline bool all_same(const Context &context, const double *data, size_t size) {
    std::atomic<bool> same{true};
    context.slices(context.parts(size), size, [&](u32, size_t begin, size_t end) {
        for (; begin < end && same; begin += 4096) {
            const u64 first = bits_of(data[0]);
            u64 difference = 0;
            for (size_t k = begin, stop = std::min(end, begin + 4096); k < stop; ++k)
                difference |= bits_of(data[k]) ^ first;
            if (difference)
                same = false;
        }
    });
    return same;
}

// Gives up when there are more than `limit` distinct values.
template <class Code>
std::optional<Coded<Code>> encode(const Context &context, const double *data, size_t size,
                                  size_t limit = none) {
    const u32 parts = context.parts(size);
    Buffer<Code> codes(size);
    std::vector<Dictionary> dictionaries(parts);
    context.slices(parts, size, [&](u32 part, size_t begin, size_t end) {
        Dictionary own;
        for (; begin < end && own.values.size() <= limit; begin += 4096) {
            for (size_t k = begin, stop = std::min(end, begin + 4096); k < stop; ++k)
                codes[k] = Code(own.code(data[k]));
            if (part == 0)
                context.poll();
        }
        dictionaries[part] = std::move(own);
    });
    Dictionary &all = dictionaries[0];
    std::vector<std::vector<Code>> renamed(parts);
    for (u32 part = 1; part < parts; ++part)
        for (const double x : std::exchange(dictionaries[part], {}).values)
            renamed[part].push_back(Code(all.code(x)));
    if (all.values.size() > limit)
        return std::nullopt;
    context.slices(parts, size, [&](u32 part, size_t begin, size_t end) {
        for (size_t k = begin; part > 0 && k < end; ++k)
            codes[k] = renamed[part][codes[k]];
    });
    return Coded<Code>{std::move(codes), std::move(all.values)};
}

} // namespace crlp
