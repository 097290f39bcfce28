// An array of unknown final size.
#pragma once

#include <cstring>
#include <utility>

#include "buffer.h"

namespace crlp {

// Unlike std::vector it grows by realloc, which moves the pages of a large block without copying
// them, and it can hand its memory to NumPy.
template <class T> class Growing {
  public:
    Growing() = default;
    Growing(Growing &&other) noexcept { *this = std::move(other); }
    Growing &operator=(Growing &&other) noexcept {
        std::swap(data_, other.data_), std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
        return *this;
    }
    ~Growing() { std::free(data_); }

    T *data() const { return data_; }
    size_t size() const { return size_; }
    T &operator[](size_t i) const { return data_[i]; }
    T &back() const { return data_[size_ - 1]; }

    // Room for `count` more, not initialised.
    T *extend(size_t count) {
        if (size_ + count > capacity_)
            reserve(2 * (size_ + count));
        return data_ + std::exchange(size_, size_ + count);
    }
    void push(T value) { *extend(1) = value; }
    void append(const T *values, size_t count) {
        if (count)
            std::memcpy(extend(count), values, count * sizeof(T));
    }
    void truncate(size_t size) { size_ = size; }

    Buffer<T> release() {
        reserve(size_ + 1);
        size_ = capacity_ = 0;
        return Buffer<T>::adopt(std::exchange(data_, nullptr));
    }

  private:
    [[gnu::noinline]] void reserve(size_t capacity) {
        void *memory = std::realloc(data_, capacity * sizeof(T));
        if (!memory)
            throw std::bad_alloc();
        prefer_huge_pages(memory, capacity * sizeof(T));
        data_ = static_cast<T *>(memory), capacity_ = capacity;
    }

    T *data_ = nullptr;
    size_t size_ = 0, capacity_ = 0;
};

} // namespace crlp
