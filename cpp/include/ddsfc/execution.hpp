// What every algorithm of the library shares: the index type, threads and progress.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "ddsfc/export.hpp"

namespace ddsfc {

using Index = std::int64_t;

/// How a computation runs. It never changes the result.
struct Execution {
    /// The most threads to use; 0 takes one for each processor that this process may run on.
    int threads = 0;

    /// Called on the calling thread, up to 20 times a second, with the share of the work done. The share
    /// never falls and ends at 1. An exception thrown here stops the computation and reaches the caller.
    std::function<void(double)> progress;

    /// Called on the calling thread, at most once, if the data holds what looks like a fill value.
    std::function<void(const std::string&)> warn = nullptr;
};

}  // namespace ddsfc
