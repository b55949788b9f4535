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

    /// The grid must be valid, and outlive the channel.
    Channel(const GridView& grid, Index channel, std::uint64_t base = 0);

    const Vec3& sides() const { return box_.sides; }

    /// Calls `visit(value, is_known)` for `count` cells from `first` on. The value has the grid's own type,
    /// and is known unless it is missing.
    template <class Visit>
    void visit_run(Index first, Index count, const Visit& visit) const {
        with_type(grid_.scalar, [&](auto type) {
            for (const Index end = first + count; first < end;) {
                const Vec3 cell = box_.cell_at(first);
                const auto* row =
                    static_cast<const decltype(type)*>(grid_.data) + (origin_ + dot(cell, steps_));
                const Index length = std::min(end - first, box_.sides[0] - cell[0]);
                for (Index i = 0; i < length; ++i)
                    visit(row[i * steps_[0]], is_known(row[i * steps_[0]], first + i));
                first += length;
            }
        });
    }

    /// The same for the `count` cells with these flat indices.
    template <class Visit>
    void visit_cells(const Index* cells, Index count, const Visit& visit) const {
        for (Index first = 0; first < count; first += kCellsAtOnce) {
            // Finding the cells first lets the loads wait for memory together.
            std::array<Index, kCellsAtOnce> offsets{};
            const Index length = std::min(kCellsAtOnce, count - first);
            for (Index i = 0; i < length; ++i)
                offsets[i] = origin_ + dot(box_.cell_at(cells[first + i]), steps_);
            with_type(grid_.scalar, [&](auto type) {
                for (Index i = 0; i < length; ++i) {
                    const auto value = static_cast<const decltype(type)*>(grid_.data)[offsets[i]];
                    visit(value, is_known(value, cells[first + i]));
                }
            });
        }
    }

    /// How many cells are not missing.
    Index count_numbers() const;

    /// Writes the numbers among `count` cells from `first` on, and returns how many are not missing.
    Index read(Index first, Index count, double* numbers) const;

    /// About `count` numbers, or all of a channel that has no more, by the rule of sampling.hpp.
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
    static constexpr Index kCellsAtOnce = 64;

    template <class T>
    bool is_known(T value, Index cell) const {
        const bool is_kept = grid_.mask == nullptr || grid_.mask[cell] != 0;
        return is_number(value) && is_kept;
    }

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
