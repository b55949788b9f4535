// The processor time of each parallel loop, from which the benchmarks tell what more cores would gain.
#pragma once

#include <functional>
#include <vector>

namespace ddsfc::detail {

/// In seconds of the whole process's processor time.
struct LoopTime {
    double all_tasks;
    double longest_task;
};

/// Calls `work`, and returns the times of the loops that it runs, in their order. They run on the calling
/// thread alone, however many threads are asked for. A loop within a task counts as part of that task.
std::vector<LoopTime> time_loops(const std::function<void()>& work);

}  // namespace ddsfc::detail
