// Threads and interruption.
#pragma once

#include <functional>
#include <future>
#include <vector>

#include "buffer.h"

namespace crlp {

struct Context {
    u32 threads;
    // Throws when the user has interrupted. Only the calling thread may use it.
    std::function<void()> poll;

    // How many threads `work` simple operations repay.
    u32 parts(size_t work) const { return u32(std::clamp<size_t>(work >> 17, 1, threads)); }

    // Calls task(0), ..., task(count - 1), each in its own thread.
    [[gnu::noinline]] void run(u32 count, const std::function<void(u32)> &task) const {
        std::vector<std::future<void>> others;
        for (u32 part = 1; part < count; ++part)
            others.push_back(std::async(std::launch::async, [&task, part] { task(part); }));
        task(0);
        for (auto &other : others)
            other.get();
        poll();
    }

    // Calls task(part, begin, end) on `count` slices of [0, size).
    template <class Task> void slices(u32 count, size_t size, const Task &task) const {
        run(count, [&](u32 part) { task(part, size * part / count, size * (part + 1) / count); });
    }

    // Calls task(0) for the rows and task(1) for the columns, side by side if that repays.
    void both_sides(size_t work, const std::function<void(u32)> &task) const {
        if (parts(work) > 1)
            return run(2, task);
        run(1, [&](u32) { task(0), task(1); });
    }
};

} // namespace crlp
