#include "terraces/levels.hpp"

#include <atomic>

#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

constexpr Index kRun = 1024;

/// Has `grade(cell, count, values, heights)` fill in short runs along x, and marks the items without a value.
template <class Grade>
Buffer<Height> grade_items(Relief& relief, Runner& runner, const Grade& grade) {
    const Terrain& terrain = relief.terrain();
    Buffer<Height> heights = relief.take_storage();
    const Chunks tasks = terrain.row_tasks();
    runner.for_each(tasks.size(), [&](Index task, int) {
        const Box box = tasks[task];
        std::array<float, kRun> values;
        for_each_row(box, [&](Vec3 cell) {
            for (; cell[0] < box.end(0); cell[0] += kRun) {
                const Index count = std::min(kRun, box.end(0) - cell[0]),
                            first = terrain.lattice.cell_index(cell);
                Height* const out = &heights[first];
                relief.read(cell, count, values.data());
                grade(cell, count, values.data(), out);
                if (!relief.has_missing()) continue;
                for (Index i = 0; i < count; ++i) out[i] = values[i] == kMissing ? kNoValue : out[i];
                const std::uint8_t* const mask = terrain.grid.mask;
                for (Index i = 0; mask != nullptr && i < count; ++i)
                    out[i] = mask[first + i] == 0 ? kLeftOut : out[i];
            }
        });
    });
    return heights;
}

Graded compare_with(Relief& relief, double level, Runner& runner) {
    const Terrain& terrain = relief.terrain();
    std::atomic<Index> lead{0};
    const auto compare = [&](const Vec3& cell, Index count, const float* values, Height* out) {
        std::array<double, kRun> numbers;
        terrain.read_numbers(cell, count, numbers.data());
        int own_lead = 0;
        vectorized([&] {
            for (Index i = 0; i < count; ++i)
                out[i] = static_cast<Height>((numbers[i] > level) - (numbers[i] < level));
            for (Index i = 0; i < count; ++i) own_lead += values[i] == kMissing ? 0 : out[i] > 0 ? 1 : -1;
        });
        lead += own_lead;
    };
    Buffer<Height> heights = grade_items(relief, runner, compare);
    return {std::move(heights), {}, lead};
}

Graded take_as_labels(Relief& relief, double lowest, Runner& runner) {
    const Terrain& terrain = relief.terrain();
    Graded graded{relief.take_storage(), Buffer<std::int32_t>(terrain.items())};
    const Chunks tasks = terrain.row_tasks();
    runner.for_each(tasks.size(), [&](Index task, int) {
        const Index length = tasks[task].sides[0];
        std::vector<double> numbers(length);
        std::vector<float> values(length);
        for_each_row(tasks[task], [&](const Vec3& cell) {
            terrain.read_numbers(cell, length, numbers.data());
            relief.read(cell, length, values.data());
            for (Index i = 0, item = terrain.lattice.cell_index(cell); i < length; ++i, ++item) {
                const bool is_known = values[i] != kMissing;
                if (is_known && numbers[i] != std::floor(numbers[i]))
                    refuse("the labels of a segmentation must be whole numbers, got " + quote(numbers[i]));
                graded.heights[item] = is_known ? 1 : kLeftOut;
                graded.labels[item] = is_known ? static_cast<std::int32_t>(numbers[i] - lowest) : 0;
            }
        });
    });
    return graded;
}

}  // namespace

Levels choose_levels(const Profile& profile, const Range& ordinary, double step, double margin) {
    Levels levels;
    levels.ground = profile.median;
    const double reach = std::max(ordinary.high - levels.ground, levels.ground - ordinary.low);
    levels.step = std::max({step, kStepDeviations * profile.noise, reach / kMostHeights, 1e-6});
    levels.margin = std::max(kMarginSteps * levels.step, margin * profile.noise);
    levels.count = 1 + static_cast<int>(std::max(reach - levels.margin, 0.0) / levels.step);
    return levels;
}

Buffer<Height> quantize(Relief& relief, const Levels& levels, Runner& runner) {
    return grade_items(relief, runner, [&](const Vec3&, Index count, const float* values, Height* out) {
        vectorized([&] {
            const auto ground = static_cast<float>(levels.ground),
                       slope = static_cast<float>(1 / levels.step),
                       start = static_cast<float>(1 - levels.margin / levels.step),
                       most = static_cast<float>(levels.count);
            const float low = relief.outlier_limits()[0], high = relief.outlier_limits()[1];
            for (Index i = 0; i < count; ++i) {
                const float offset = values[i] - ground;
                const float steps = std::min(std::max(std::abs(offset) * slope + start, 0.0F), most);
                const float depth = ((values[i] < low) | (values[i] > high)) ? most + 1 : steps;
                out[i] = static_cast<Height>(static_cast<std::int32_t>(std::copysign(depth, offset)));
            }
        });
    });
}

Graded grade(Relief& relief, const Grading& grading, Runner& runner) {
    if (grading.kind == Grading::Kind::threshold) return compare_with(relief, grading.level, runner);
    if (grading.kind == Grading::Kind::labels) return take_as_labels(relief, grading.level, runner);
    return {quantize(relief, grading.levels, runner), {}};
}

void keep_side(int side, Height* heights, Index items, Runner& runner) {
    const auto unwanted = static_cast<Height>(-side);
    runner.for_ranges(items, Index{1} << 18, [&](Index first, Index last) {
        std::transform(heights + first, heights + last, heights + first,
                       [unwanted](Height height) { return height == unwanted ? Height{0} : height; });
    });
}

}  // namespace ddsfc::detail
