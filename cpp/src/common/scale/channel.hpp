// One channel of a grid as a list of numbers in C order, whatever their type and layout.
#pragma once

#include <cstring>

#include "common/values.hpp"

namespace ddsfc::detail {

/// A double cannot tell large 64-bit integers apart, so those are counted from a `base` other than 0.
template <class T>
double to_number(T value, [[maybe_unused]] std::uint64_t base) {
    if constexpr (std::is_integral_v<T> && sizeof(T) == 8) {
        if (base != 0) return static_cast<double>(static_cast<std::uint64_t>(value) - base);
    }
    return static_cast<double>(value);
}

class Channel {
public:
    /// The most cells that `read` takes at once.
    static constexpr Index kRun = 1024;

    /// A sample takes the numbers in these cells, from draw 0 on, and tries so many for each that it wants.
    static Index drawn_cell(Index draw, Index cells);
    static constexpr Index kMostDraws = 16;

    /// The grid must be valid, and outlive the channel.
    Channel(const GridView& grid, Index channel, std::uint64_t base = 0);

    const Vec3& sides() const { return box_.sides; }

    /// Writes the numbers among `count` cells from `first` on, and returns how many are not missing.
    Index read(Index first, Index count, double* numbers) const;

    /// About `count` numbers, or all of a channel that has no more. The cells depend on the shape alone.
    std::vector<double> sample(Index count, Runner& runner) const;

    /// Gives every number to one of several summaries, by `add(number, times)` and in any order, and returns
    /// them.
    template <class Summary>
    std::vector<Summary> summarize(const Summary& empty, Runner& runner) const {
        constexpr Index kTask = 256 * kRun;
        const Channel sorted = in_memory_order();
        const Index tasks = (cells_ + kTask - 1) / kTask;
        std::vector<Summary> summaries(std::min<Index>(runner.threads(), tasks), empty);
        runner.for_each(tasks, [&](Index task, int worker) {
            Summary own = std::move(summaries[worker]);  // Neighbours in the list would share cache lines.
            std::array<double, kRun> numbers;
            for (Index first = task * kTask; first < std::min(cells_, (task + 1) * kTask); first += kRun) {
                const Index count = sorted.read(first, std::min(kRun, cells_ - first), numbers.data());
                for (Index i = 0, times = 1; i < count; i += times) {
                    // A constant background is most of many grids, and adding it one by one is the slow part.
                    times =
                        i % kPlateau == 0 && i + kPlateau <= count && is_plateau(&numbers[i]) ? kPlateau : 1;
                    own.add(numbers[i], times);
                }
            }
            summaries[worker] = std::move(own);
        });
        return summaries;
    }

    Range range(Runner& runner) const;

private:
    static constexpr Index kPlateau = 64;

    static bool is_plateau(const double* numbers) {
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): missing that 0 equals -0 costs only time.
        return std::memcmp(numbers, numbers + 1, (kPlateau - 1) * sizeof(double)) == 0;
    }

    /// The same numbers, with the axes sorted by their steps unless a mask ties them down.
    Channel in_memory_order() const;

    const GridView& grid_;
    Index origin_;
    std::uint64_t base_;
    Box box_{{0, 0, 0}, {1, 1, 1}};
    Vec3 steps_{};
    Index cells_;
};

}  // namespace ddsfc::detail
