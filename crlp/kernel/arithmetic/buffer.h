// Flat work space.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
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

// An array that is not initialised, so that capacity which is never used costs no memory.
template <class T> class Buffer {
  public:
    Buffer() = default;

    explicit Buffer(size_t size) {
        constexpr size_t huge_page = size_t{2} << 20;
        const size_t bytes = std::max<size_t>(size * sizeof(T), 1);
        void *memory = nullptr;
        if (bytes < huge_page) {
            memory = std::malloc(bytes);
        } else if (posix_memalign(&memory, huge_page, bytes) == 0) {
#ifdef MADV_HUGEPAGE
            // Faulting in small pages costs more than the loops that fill them.
            madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        }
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

// The finaliser of SplitMix64.
inline u64 scramble(u64 x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

} // namespace crlp
