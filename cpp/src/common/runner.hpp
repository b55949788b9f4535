// Threads, progress and cancellation for one computation.
//
// Threads live only as long as a loop, so there is no pool to break in a forked child or to share
// between callers. Work is cut into tasks by the data alone, which keeps results independent of the
// thread count.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

class Runner {
public:
    explicit Runner(const Execution& execution);
    Runner(Runner&&) = delete;

    int threads() const { return threads_; }

    /// The runner for the next part of this one's work, which takes about `share` of its time. A stage thus
    /// knows nothing of its caller. The part lasts until the next is asked for.
    Runner& part(double share);
    Runner& rest() { return part(1); }

    /// Reports how much is done of the work that no part has taken, and throws if the caller cancels.
    /// Call it from the calling thread only, at least every 100 ms.
    void report(double done);
    void report(Index done, Index all) { report(static_cast<double>(done) / static_cast<double>(all)); }

    void finish();

    /// Passes the computation's first warning on. Call it from the calling thread only.
    void warn(const std::string& message);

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
    std::function<void(const std::string&)> warn_;
    int threads_;
    double reported_ = 0;
    std::chrono::steady_clock::time_point next_report_;

    Runner* whole_ = this;  ///< Only the runner of the whole computation calls `progress_`.
    std::unique_ptr<Runner> part_;
    /// This runner's work, and the start of what no part has taken, as shares of the whole.
    double begin_ = 0, end_ = 1, untaken_ = 0;
};

/// Runs `task(i, scratch)` for each i below `count`, with one `Scratch(arguments...)` for each thread.
template <class Scratch, class Task, class... Arguments>
void for_each_with(Runner& runner, Index count, const Task& task, Arguments&... arguments) {
    std::vector<std::unique_ptr<Scratch>> scratch(runner.threads());
    runner.for_each(count, [&](Index i, int worker) {
        if (!scratch[worker]) scratch[worker] = std::make_unique<Scratch>(arguments...);
        task(i, *scratch[worker]);
    });
}

}  // namespace ddsfc::detail
