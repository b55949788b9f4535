#include "common/scale/channel.hpp"

#include <cstring>
#include <utility>

#include "common/scale/sampling.hpp"
#include "common/transpose.hpp"

namespace ddsfc::detail {

Channel::Channel(const GridView& grid, Index channel, std::uint64_t base)
    : grid_(grid), origin_(channel * grid.channel_stride), base_(base) {
    const std::vector<Index> strides = strides_of(grid);
    std::reverse_copy(strides.begin(), strides.end(), steps_.begin());
    std::reverse_copy(grid.shape.begin(), grid.shape.end(), box_.sides.begin());
    cells_ = box_.cells();
}

Index Channel::count_numbers() const {
    const bool is_float = grid_.scalar == Scalar::float32 || grid_.scalar == Scalar::float64;
    if (!is_float && grid_.mask == nullptr) return cells_;
    Index found = 0;
    const Channel sorted = in_memory_order();
    vectorized([&] {
        constexpr Index kMostInSum = Index{1} << 30;
        for (Index first = 0; first < cells_; first += kMostInSum) {
            std::int32_t sum = 0;  // Narrow lanes make wide vectors.
            sorted.visit_run(first, std::min(kMostInSum, cells_ - first),
                             [&](auto, bool is_known) { sum += static_cast<int>(is_known); });
            found += sum;
        }
    });
    return found;
}

Index Channel::read(Index first, Index count, double* numbers) const {
    Index found = 0;
    visit_run(first, count, [&](auto value, bool is_known) {
        numbers[found] = to_number(value, base_);
        found += static_cast<Index>(is_known);
    });
    return found;
}

std::vector<double> Channel::sample(Index count, Runner& runner) const {
    const Sampling sampling{cells_, count};
    std::vector<double> sample(sampling.draws() > 0 ? count : 0);
    const auto draw_cells = [&](Index begin, Index end, double* numbers) {
        Index hits = 0;
        for (Index first = begin; first < end; first += kCellsAtOnce) {
            std::array<Index, kCellsAtOnce> cells{};
            const Index batch = std::min(kCellsAtOnce, end - first);
            for (Index i = 0; i < batch; ++i) cells[i] = sampling.drawn_cell(first + i);
            visit_cells(cells.data(), batch, [&](auto value, bool is_known) {
                numbers[hits] = to_number(value, base_);
                hits += static_cast<Index>(is_known);
            });
        }
        return hits;
    };
    // Each draw waits for memory, so those that are sure to be needed are shared among the threads.
    constexpr Index kDrawsATask = 4096;
    Index draw = std::min(static_cast<Index>(sample.size()), sampling.draws()), found = 0;
    std::vector<Index> hits((draw + kDrawsATask - 1) / kDrawsATask);
    runner.part(0).for_ranges(draw, kDrawsATask, [&](Index begin, Index end) {
        hits[begin / kDrawsATask] = draw_cells(begin, end, &sample[begin]);
    });
    for (std::size_t task = 0; task < hits.size(); found += hits[task++])
        std::memmove(&sample[found], &sample[task * kDrawsATask], hits[task] * sizeof(double));
    while (found < count && draw < sampling.draws()) {
        const Index end = std::min(draw + count - found, sampling.draws());
        found += draw_cells(std::exchange(draw, end), end, &sample[found]);
    }
    if (found == count) return sample;

    // The numbers are too few or too sparse to hit. Every second one is dropped while they are too many.
    sample.clear();
    std::array<double, kRun> numbers;
    Index passed = 0, stride = 1;
    for (Index first = 0; first < cells_; first += kRun) {
        found = read(first, std::min(kRun, cells_ - first), numbers.data());
        for (Index i = 0; i < found; ++i) {
            if ((passed++ & (stride - 1)) == 0) sample.push_back(numbers[i]);
            if (!sampling.is_too_many(static_cast<Index>(sample.size()))) continue;
            for (Index k = 0; k < count; ++k) sample[k] = sample[2 * k];
            sample.resize(count);
            stride *= 2;
        }
        if (first % (1024 * kRun) == 0) runner.report(0);
    }
    return sample;
}

Channel Channel::in_memory_order() const {
    if (grid_.mask != nullptr) return *this;
    const std::array<int, 3> axes = axes_by_step(box_.sides, steps_);
    Channel sorted = *this;
    for (int k = 0; k < 3; ++k) {
        sorted.box_.sides[k] = box_.sides[axes[k]];
        sorted.steps_[k] = steps_[axes[k]];
    }
    return sorted;
}

Range Channel::range(Runner& runner) const {
    struct Summary {
        Range range;
        void add(double number, Index /*times*/) { range.add(number); }
    };
    Range all;
    for (const Summary& part : summarize(Summary{}, runner)) all.add(part.range);
    return all;
}

}  // namespace ddsfc::detail
