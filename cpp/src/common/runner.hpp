// Threads, progress and cancellation for one computation.
//
// Threads live only as long as a loop, so there is no pool to break in a forked child or to share
// between callers. Work is cut into tasks by the data alone, which keeps results independent of the
// thread count.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

class Runner {
public:
    explicit Runner(const Execution& execution);

    int threads() const { return threads_; }

    /// Begins a stage that ends when the share `end` of the whole computation is done.
    void stage(double end);

    /// Reports the share of the current stage that is done, and throws if the caller cancels.
    /// Call it from the calling thread only, at least every 100 ms.
    void report(double done);

    void finish();

    /// Runs `task(i, worker)` for each i below `count`, with `worker` below threads(). Each task should
    /// take under 100 ms. The first exception stops the loop and is thrown here.
    void for_each(Index count, const std::function<void(Index, int)>& task);

    /// Runs `task(begin, end)` on consecutive ranges of `grain` items that cover [0, count).
    template <class Task>
    void for_ranges(Index count, Index grain, const Task& task) {
        for_each((count + grain - 1) / grain,
                 [&](Index i, int) { task(i * grain, std::min(count, (i + 1) * grain)); });
    }

private:
    std::function<void(double)> progress_;
    int threads_;
    double stage_begin_ = 0;
    double stage_end_ = 0;
    double reported_ = 0;
    std::chrono::steady_clock::time_point next_report_;
};

}  // namespace ddsfc::detail
