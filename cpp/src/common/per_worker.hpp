// Scratch space that each thread of a loop makes once and reuses for all its tasks.
#pragma once

#include <memory>
#include <vector>

#include "common/runner.hpp"

namespace ddsfc::detail {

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
