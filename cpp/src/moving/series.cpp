#include "moving/series.hpp"

#include "moving/tuning.hpp"
#include "terraces/curve.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// Appends the numbers of every `stride`-th item of the sample, from the one at `first` on.
void draw_numbers(const Channel& channel, const std::vector<std::int32_t>& sample, Index first, Index stride,
                  std::vector<double>& numbers) {
    std::vector<Index> items;
    for (Index k = first; k < static_cast<Index>(sample.size()); k += stride) items.push_back(sample[k]);
    channel.visit_cells(items.data(), static_cast<Index>(items.size()), [&](auto value, bool is_known) {
        if (is_known) numbers.push_back(static_cast<double>(value));
    });
}

}  // namespace

const Terrain& Series::load(Index step) {
    GridView values = read_(step);
    check_grid(values);
    const std::string name = "step " + std::to_string(step);
    if (values.shape != terrain_.grid.shape) refuse(name + " has another shape than step 0");
    if (values.mask != nullptr)
        refuse(name + " has a mask of its own; give one for all steps in the options");
    values.mask = terrain_.grid.mask;
    terrain_.set_values(std::move(values));
    return terrain_;
}

void Series::survey(const std::vector<std::int32_t>& sample, Scale scale, Runner& runner) {
    const auto items = static_cast<Index>(sample.size());
    const Index stride = std::min(1 + steps_ * items / kSurveySample, items);
    Range range;
    std::vector<double> numbers;
    for (Index step = 0; step < steps_; ++step) {
        Runner& part = runner.part(0.8 / static_cast<double>(steps_));
        const GridView& grid = load(step).grid;
        const Field field(grid, terrain_.lattice, part);
        has_missing_ = has_missing_ || field.has_missing();
        with_type(grid.scalar, [&](auto type) {
            std::array<decltype(type), 2> ends{};
            field.write_extremes(ends.data());
            for (const auto end : ends) {
                if (is_number(end)) range.add(static_cast<double>(end));
            }
        });
        // A large prime makes successive steps draw from items that lie far apart in the sample.
        constexpr Index kLargePrime = 1000003;
        draw_numbers(Channel(grid, 0), sample, step * kLargePrime % stride, stride, numbers);
    }
    if (range.empty()) range = {0, 0};
    if (numbers.empty()) numbers.push_back(range.low);
    Runner& part = runner.part(0.05);
    scale_ = std::make_unique<CommonScale>(
        CommonScale{range, Scaling(numbers, census(part), range, scale, part, false).for_islands()});
    const CommonScale& common = *scale_;
    const Scaling& scaling = common.scaling;

    const auto is_extreme = [&](double number) {
        return number < scaling.range().low || number > scaling.range().high;
    };
    numbers.erase(std::remove_if(numbers.begin(), numbers.end(), is_extreme), numbers.end());
    scaling.apply(numbers.data(), static_cast<Index>(numbers.size()));
    std::vector<float> values(numbers.begin(), numbers.end());
    profile_ = profile_of(values);
    measure_noise(common, runner.rest());
}

/// A scaling asks its census only if the sample hints at hot cells or a fill value. Each question then reads
/// all steps again.
Census Series::census(Runner& runner) {
    const auto groups = [this, &runner](double centre, double radius) {
        GapHistogram histogram(centre, radius);
        for (Index step = 0; step < steps_; ++step) {
            const Channel channel(load(step).grid, 0);
            histogram.add(census_of(channel, runner.part(0)).groups(centre, radius));
        }
        return histogram.groups();
    };
    const auto touching_lead = [this, &runner](const Extremes& extremes) {
        Index lead = 0;
        for (Index step = 0; step < steps_; ++step) {
            const Channel channel(load(step).grid, 0);
            lead += census_of(channel, runner.part(0)).touching_lead(extremes);
        }
        return lead;
    };
    return {groups, touching_lead};
}

/// The noise of the series is the median of that of a few evenly spaced steps, without the constant ones.
void Series::measure_noise(const CommonScale& scale, Runner& runner) {
    const Index probes = std::min(steps_, kNoiseSteps);
    std::vector<std::pair<Profile, Index>> measured;
    for (Index probe = 0; probe < probes; ++probe) {
        const Index step = (2 * probe + 1) * steps_ / (2 * probes);
        const Relief own(load(step), scale, std::nullopt, runner.part(0.5 / static_cast<double>(probes)));
        if (own.profile().bulk.radius() > 0) measured.emplace_back(own.profile(), step);
    }
    if (measured.empty()) return;
    std::stable_sort(measured.begin(), measured.end(),
                     [](const auto& a, const auto& b) { return a.first.noise < b.first.noise; });
    const auto& [typical, step] = measured[measured.size() / 2];
    profile_.noise = typical.noise;
    profile_.noise_with_tails = typical.noise_with_tails;

    // Smoothing moves the median of skewed noise toward its mean, and the ground must move with it.
    const double tolerated = tolerated_noise(profile_);
    if (profile_.noise <= tolerated) return;
    Relief smoothed(load(step), scale, std::nullopt, runner.part(0.1));
    smoothed.reduce_noise(tolerated, runner.rest());
    profile_.median += smoothed.profile().median - typical.median;
}

}  // namespace ddsfc::detail
