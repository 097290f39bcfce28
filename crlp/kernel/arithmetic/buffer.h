// Flat work space.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace crlp {

using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;
using u128 = unsigned __int128;
using std::size_t;

constexpr u32 none = ~u32{0};

constexpr size_t huge_page = size_t{2} << 20;

// Faulting in small pages, and finding them again, costs more than the loops that fill them.
inline void prefer_huge_pages([[maybe_unused]] void *memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
    // Advice starts at a page, and must cover a whole mapping for realloc to move that cheaply.
    const size_t before = reinterpret_cast<std::uintptr_t>(memory) % 4096;
    if (bytes >= huge_page)
        madvise(static_cast<char *>(memory) - before, before + bytes, MADV_HUGEPAGE);
#endif
}

// An array that is not initialised, so that capacity which is never used costs no memory.
template <class T> class Buffer {
  public:
    Buffer() = default;

    explicit Buffer(size_t size) {
        const size_t bytes = std::max<size_t>(size * sizeof(T), 1);
        void *memory = nullptr;
#ifdef MADV_HUGEPAGE
        if (bytes >= huge_page && posix_memalign(&memory, huge_page, bytes) == 0)
            prefer_huge_pages(memory, bytes);
#endif
        if (!memory)
            memory = std::malloc(bytes);
        if (!memory)
            throw std::bad_alloc();
        data_.reset(static_cast<T *>(memory));
    }

    Buffer(size_t size, T value) : Buffer(size) { std::fill_n(data(), size, value); }

    static Buffer adopt(T *memory) { // from std::malloc
        Buffer buffer;
        buffer.data_.reset(memory);
        return buffer;
    }

    T *data() const { return data_.get(); }
    T &operator[](size_t i) const { return data_.get()[i]; }
    explicit operator bool() const { return bool(data_); }
    T *release() { return data_.release(); } // the caller frees it with std::free

  private:
    struct Free {
        void operator()(T *memory) const { std::free(memory); }
    };
    std::unique_ptr<T, Free> data_;
};

inline u64 bits_of(double value) {
    u64 bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

// The finaliser of SplitMix64.
inline u64 scramble(u64 x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

} // namespace crlp
