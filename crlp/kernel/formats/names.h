// Names, numbered in order of appearance.
#pragma once

#include <random>

#include "text.h"

namespace crlp {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a short name is packed into an integer");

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
    u32 find(Word name) const { return slots_[slot_of(name, key_of(name))].number; }

    // The number of `name`, which is added if it is new.
    u32 insert(Word name) {
        const Slot key = key_of(name);
        Slot &slot = slots_[slot_of(name, key)];
        if (slot.number != none)
            return slot.number;
        slot = {key.tail, key.code, names.size()};
        names.push(name);
        if (names.size() > mask_ / 8 * 5)
            grow();
        return names.size() - 1;
    }

  private:
    // A name of up to 8 bytes stands whole in its slot, so finding it touches no other memory.
    struct Slot {
        u64 tail; // the last 8 bytes
        u32 code; // the hash; its top bit tells that the name is longer
        u32 number;
    };
    static constexpr u32 long_name = u32{1} << 31;

    static u64 mix(u64 a, u64 b) {
        const u128 product = u128{a} * b;
        return u64(product) ^ u64(product >> 64);
    }

    // Names that differ only in the last digit get neighbouring slots: they tend to come together,
    // and a cache miss costs more than all the rest. A step this long takes such a run past
    // another.
    static constexpr size_t stride = 17;

    // Every byte counts, and the seed is secret, so no choice of names makes the table slow.
    Slot key_of(Word name) const {
        const char *p = name.data();
        const size_t n = name.size();
        u64 state = seed_ + n, tail = 0; // the last byte of the name is the top one of `tail`
        if (n >= 8) {
            for (size_t k = 0; k + 8 < n; k += 8) {
                const size_t count = std::min<size_t>(n - 8 - k, 8);
                state = mix(state ^ load<u64>(p + k) << (64 - 8 * count), 0x9e3779b97f4a7c15);
            }
            tail = load<u64>(p + n - 8);
        } else if (n >= 4) {
            tail = u64{load<u32>(p)} << (64 - 8 * n) | u64{load<u32>(p + n - 4)} << 32;
        } else {
            for (size_t k = 0; k < n; ++k)
                tail = tail >> 8 | u64(p[k] & 255) << 56;
        }
        const int place = tail >> 56 == ']' || tail >> 56 == ')' ? 48 : 56;
        const u64 digit = tail >> place & 15;
        const u64 mixed =
            mix(state ^ tail ^ digit << place, 0xbf58476d1ce4e5b9) * 0x94d049bb133111eb;
        return {tail, u32((mixed >> 32) + digit) % long_name | (n > 8 ? long_name : 0), none};
    }

    size_t slot_of(Word name, const Slot &key) const {
        for (size_t k = key.code & mask_;; k = (k + stride) & mask_) {
            const Slot &slot = slots_[k];
            if (slot.number == none || (slot.code == key.code && slot.tail == key.tail &&
                                        (name.size() <= 8 || same(names[slot.number], name))))
                return k;
        }
    }

    [[gnu::noinline]] void grow() {
        const size_t before = mask_ + 1;
        mask_ = before * (before < 1 << 14 ? 4 : 2) - 1;
        const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(mask_ + 1, {0, 0, none}));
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
    Buffer<Slot> slots_{mask_ + 1, {0, 0, none}}; // open addressing; at most 5/8 full
};

} // namespace crlp
