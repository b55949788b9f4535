#include "common/scale/channel.hpp"

#include "common/bits.hpp"
#include "common/transpose.hpp"

namespace ddsfc::detail {

Channel::Channel(const GridView& grid, Index channel, std::uint64_t base)
    : grid_(grid), origin_(channel * grid.channel_stride), base_(base) {
    const std::vector<Index> strides = strides_of(grid);
    std::reverse_copy(strides.begin(), strides.end(), steps_.begin());
    std::reverse_copy(grid.shape.begin(), grid.shape.end(), box_.sides.begin());
    cells_ = box_.cells();
}

Index Channel::read(Index first, Index count, double* numbers) const {
    return with_type(grid_.scalar, [&](auto type) {
        Index found = 0;
        for (const Index end = first + count; first < end;) {
            const Vec3 cell = box_.cell_at(first);
            const auto* row = static_cast<const decltype(type)*>(grid_.data) + (origin_ + dot(cell, steps_));
            const Index length = std::min(end - first, box_.sides[0] - cell[0]);
            for (Index i = 0; i < length; ++i) {
                const auto value = row[i * steps_[0]];
                numbers[found] = to_number(value, base_);
                found += is_number(value) && (grid_.mask == nullptr || grid_.mask[first + i] != 0) ? 1 : 0;
            }
            first += length;
        }
        return found;
    });
}

Index Channel::drawn_cell(Index draw, Index cells) { return static_cast<Index>(mix(draw) % cells); }

std::vector<double> Channel::sample(Index count, Runner& runner) const {
    std::vector<double> sample(cells_ > count ? count : 0);
    Index found = 0;
    for (Index draw = 0; cells_ > count && found < count && draw < kMostDraws * count;) {
        // Finding the cells first lets the loads wait for memory together.
        std::array<Index, 64> cells{}, offsets{};
        const Index batch = std::min({Index{64}, count - found, kMostDraws * count - draw});
        for (Index i = 0; i < batch; ++i) {
            cells[i] = drawn_cell(draw++, cells_);
            offsets[i] = origin_ + dot(box_.cell_at(cells[i]), steps_);
        }
        with_type(grid_.scalar, [&](auto type) {
            for (Index i = 0; i < batch; ++i) {
                const auto value = static_cast<const decltype(type)*>(grid_.data)[offsets[i]];
                sample[found] = to_number(value, base_);
                found += is_number(value) && (grid_.mask == nullptr || grid_.mask[cells[i]] != 0) ? 1 : 0;
            }
        });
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
            if (static_cast<Index>(sample.size()) < 2 * count) continue;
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
