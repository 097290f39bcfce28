// Names, numbered in order of appearance.
#pragma once

#include <random>

#include "text.h"

namespace crlp {

template <class T> T load(const char *bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

// Names are short, and a call of memcmp would cost more than comparing them.
inline bool same(Word a, Word b) {
    const size_t n = a.size();
    if (n != b.size())
        return false;
    const auto differ = [&](auto word, size_t k) {
        return load<decltype(word)>(a.data() + k) ^ load<decltype(word)>(b.data() + k);
    };
    if (n < 4)
        return !n || (a[0] == b[0] && a[n / 2] == b[n / 2] && a[n - 1] == b[n - 1]);
    if (n < 8)
        return !(differ(u32{}, 0) | differ(u32{}, n - 4));
    u64 difference = differ(u64{}, n - 8);
    for (size_t k = 0; k + 8 < n; k += 8)
        difference |= differ(u64{}, k);
    return !difference;
}

class NameList {
  public:
    NameList() { ends_.push(0); }

    u32 size() const { return u32(ends_.size() - 1); }
    Word operator[](u32 k) const { return {bytes_.data() + ends_[k], ends_[k + 1] - ends_[k]}; }

    void push(Word name) {
        bytes_.append(name.data(), name.size());
        ends_.push(bytes_.size());
    }
    void pop() {
        ends_.truncate(size());
        bytes_.truncate(ends_.back());
    }

  private:
    Growing<char> bytes_;
    Growing<size_t> ends_;
};

class NameTable {
  public:
    NameList names;

    // The number of `name`, or none.
    u32 find(Word name) const { return slots_[slot_of(name, hash(name))].number; }

    // The number of `name`, which is added if it is new.
    u32 insert(Word name) {
        const u32 code = hash(name);
        Slot &slot = slots_[slot_of(name, code)];
        if (slot.number != none)
            return slot.number;
        slot = {code, names.size()};
        names.push(name);
        if (names.size() > mask_ / 2)
            grow();
        return names.size() - 1;
    }

  private:
    struct Slot {
        u32 code, number;
    };

    static u64 mix(u64 a, u64 b) {
        const u128 product = u128{a} * b;
        return u64(product) ^ u64(product >> 64);
    }

    // Names that differ only in the last digit get neighbouring slots: they tend to come together,
    // and a cache miss costs more than all the rest. A step this long takes such a run past
    // another.
    static constexpr size_t stride = 17;

    // Every byte counts, and the seed is secret, so no choice of names makes the table slow.
    u32 hash(Word name) const {
        const size_t size = name.size();
        if (size < 2)
            return scrambled(name);
        const size_t closed = name[size - 1] == ']' || name[size - 1] == ')';
        return scrambled(name.substr(0, size - 1 - closed)) + u32(name[size - 1 - closed] & 255) +
               u32(closed ? name[size - 1] << 8 : 0);
    }

    u32 scrambled(Word name) const {
        const char *p = name.data();
        const size_t n = name.size();
        u64 state = seed_ + n, last = 0;
        if (n >= 8) {
            for (size_t k = 0; k + 8 < n; k += 8)
                state = mix(state ^ load<u64>(p + k), 0x9e3779b97f4a7c15);
            last = load<u64>(p + n - 8);
        } else if (n >= 4) {
            last = load<u32>(p) | u64{load<u32>(p + n - 4)} << 32;
        } else if (n) {
            last = u64(p[0] & 255) << 8 | u64(p[n / 2] & 255) << 16 | u64(p[n - 1] & 255) << 24;
        }
        return u32(mix(state ^ last, 0xbf58476d1ce4e5b9) * 0x94d049bb133111eb >> 32);
    }

    size_t slot_of(Word name, u32 code) const {
        size_t k = code & mask_;
        while (slots_[k].number != none &&
               (slots_[k].code != code || !same(names[slots_[k].number], name)))
            k = (k + stride) & mask_;
        return k;
    }

    [[gnu::noinline]] void grow() {
        const size_t before = mask_ + 1;
        mask_ = before * (before < 1 << 16 ? 4 : 2) - 1;
        const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(mask_ + 1, {0, none}));
        for (size_t i = 0; i < before; ++i) {
            if (old[i].number == none)
                continue;
            size_t k = old[i].code & mask_;
            while (slots_[k].number != none)
                k = (k + stride) & mask_;
            slots_[k] = old[i];
        }
    }

    static u64 seed() {
        static const u64 secret = scramble(std::random_device()());
        return secret;
    }

    u64 seed_ = seed();
    size_t mask_ = 1023;
    Buffer<Slot> slots_{mask_ + 1, {0, none}}; // open addressing; at most half full
};

} // namespace crlp
