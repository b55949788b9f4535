#include "terraces/sampled_field.hpp"

#include <numeric>

#include "common/rank_select.hpp"
#include "common/scale/sampling.hpp"
#include "terraces/smoothing.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// The median of the magnitude of a standard normal variable.
constexpr double kMedianDeviate = 0.6745;

/// Fourth differences along an axis cancel any cubic trend, and leave the noise.
constexpr int kLine = 5;
constexpr std::array<float, kLine> kLineWeights{1, -4, 6, -4, 1};
constexpr float kLineNorm = 8.3666F;  // The root of the sum of their squares.

/// Reorders the numbers, of which there must be some.
double quantile(std::vector<float>& numbers, double share) {
    return number_of_rank(numbers.data(), numbers.size(),
                          std::llround(share * static_cast<double>(numbers.size() - 1)));
}

/// The robust and the mean-square estimate of a deviation, from the magnitudes of residuals.
std::array<double, 2> deviations_of(std::vector<float>& magnitudes) {
    double squares = 0;
    for (const double magnitude : magnitudes) squares += magnitude * magnitude;
    return {quantile(magnitudes, 0.5) / kMedianDeviate,
            std::sqrt(squares / static_cast<double>(magnitudes.size()))};
}

/// The items of the draws from `first` up to `end`. A field that is no larger than its sample gives them all.
std::vector<Index> drawn_items(const Sampling& sampling, Index first, Index end) {
    std::vector<Index> items(sampling.draws() == 0 ? sampling.cells : end - first);
    std::iota(items.begin(), items.end(), first);
    if (sampling.draws() == 0) return items;
    for (Index& item : items) item = sampling.drawn_cell(item);
    return items;
}

/// Appends the cells of a line along an axis from each of some of the sample's cells.
void add_lines(const Terrain& terrain, const std::vector<Index>& sample, int axis,
               std::vector<Index>& items) {
    const Lattice& lattice = terrain.lattice;
    for (std::size_t i = 0; i < sample.size(); i += 1 + sample.size() / kNoiseSample) {
        if (sample[i] / lattice.cell_step[axis] % lattice.cells[axis] + kLine > lattice.cells[axis]) continue;
        for (int k = 0; k < kLine; ++k) items.push_back(sample[i] + k * lattice.cell_step[axis]);
    }
}

/// The first neighbour of an item, or the item itself if it has none after it.
Index next_item(const Terrain& terrain, Index item) {
    if (!terrain.graph) return (item + 1) % terrain.lattice.cells[0] == 0 ? item : item + 1;
    return terrain.graph->begin(item) == terrain.graph->end(item) ? item : *terrain.graph->begin(item);
}

}  // namespace

Range range_of(const Field& field, Scalar scalar) {
    return with_type(scalar, [&](auto type) {
        std::array<decltype(type), 2> ends{};
        field.write_extremes(ends.data());
        Range range;
        for (const auto end : ends) range.add(to_number(end, field.base(0)));
        return range.empty() ? Range{0, 0} : range;
    });
}

std::vector<Index> usual_sample(const Terrain& terrain) {
    const std::vector<Index> sample = drawn_items({terrain.items(), kProfileSample}, 0, kProfileSample);
    std::vector<Index> items = sample;
    for (int axis = 0; axis < terrain.lattice.ndim; ++axis) add_lines(terrain, sample, axis, items);
    for (const Index item : sample) items.push_back(next_item(terrain, item));
    return items;
}

Profile profile_of(std::vector<float>& values) {
    if (values.empty()) return {};
    const double rare = kLeastTerraceIsland / kColumns;
    return {quantile(values, 0.5), {quantile(values, rare), quantile(values, 1 - rare)}};
}

double greatest_deviate(Index count) {
    constexpr double kLogOf2 = 0.6931;
    return std::sqrt(2 * kLogOf2 * (highest_bit(std::max<Index>(count, 1)) + 0.5));
}

void SampledField::set_scale(const Range& range, double offset, Scaling scaling, bool has_gaps) {
    range_ = range;
    offset_ = offset;
    has_missing_ = has_gaps || scaling.has_fill();
    ordinary_ = {scaling(scaling.range().low), scaling(scaling.range().high)};
    // A scaling leaves a wide gap before its outliers, so any margin above rounding errors will do.
    outlier_limits_ = {static_cast<float>(ordinary_.low - 0.01), static_cast<float>(ordinary_.high + 0.01)};
    scaling_ = std::make_unique<const Scaling>(std::move(scaling));
}

void SampledField::set_scale(const Field& whole, Scaling scaling, bool has_gaps) {
    const Scalar scalar = terrain_.grid.scalar;
    const std::uint64_t base = whole.base(0);
    const double offset = scalar == Scalar::int64 ? static_cast<double>(static_cast<std::int64_t>(base))
                                                  : static_cast<double>(base);
    set_scale(range_of(whole, scalar), offset, std::move(scaling).for_islands(), has_gaps);
}

void SampledField::measure_profile(Index sample_size, std::optional<double> ground, Runner& runner) {
    ground_ = ground;
    measure_values(draw_sample(sample_size, runner.part(0.1)));
    measure_noise(runner.rest());
}

/// Chooses all items of a small field, or a fixed random sample of a large one's, and returns their values.
/// None of them is missing.
std::vector<float> SampledField::draw_sample(Index size, Runner& runner) {
    std::vector<float> sampled;
    const auto found = [&] { return static_cast<Index>(sample_.size()); };
    const auto keep_known = [&](const std::vector<Index>& items, Index most) {
        const std::vector<float> values = values_at(items, runner.part(0));
        for (std::size_t i = 0; i < items.size() && found() < most; ++i) {
            if (values[i] == kMissing) continue;
            sample_.push_back(items[i]);
            sampled.push_back(values[i]);
        }
    };
    const Sampling sampling{terrain_.items(), size};
    // Each batch costs a field in tiles a reading, so the second is sized to be the last.
    Index drawn = 0;
    do {
        const Index batch = drawn == 0 ? size : 2 * (size - found()) * drawn / (found() + 1) + 64;
        const Index end = std::min(drawn + batch, sampling.draws());
        keep_known(drawn_items(sampling, std::exchange(drawn, end), end), size);
    } while (found() < size && drawn < sampling.draws());
    if (drawn == 0 || found() >= size / 16) return sampled;

    // The items with a value are too few to be hit by chance, so they are listed.
    const Index stride = std::max<Index>(found() * (sampling.cells / drawn) / size, 1);
    sample_.clear();
    sampled.clear();
    keep_known(known_items(stride), sampling.cells);
    return sampled;
}

void SampledField::measure_values(std::vector<float> values) {
    values.erase(std::remove_if(values.begin(), values.end(), [&](float value) { return is_outlier(value); }),
                 values.end());
    if (values.empty()) return;
    const Profile measured = profile_of(values);
    profile_.median = measured.median;
    profile_.bulk = measured.bulk;
    if (!ground_) return;
    const Range& numbers = ordinary_numbers();
    const double scaled = scaling()(std::clamp(*ground_ - offset_, numbers.low, numbers.high));
    profile_.median = std::min(std::max(quantile(values, 1.0 / 3), scaled), quantile(values, 2.0 / 3));
}

SampledField::Differences SampledField::differences(Runner& runner) const {
    std::vector<Index> items;
    std::array<std::size_t, 4> starts{};
    for (int axis = 0; axis < terrain_.lattice.ndim; ++axis) {
        add_lines(terrain_, sample_, axis, items);
        starts[axis + 1] = items.size();
    }
    const std::vector<float> values = values_at(items, runner);
    Differences found;
    for (int axis = 0; axis < terrain_.lattice.ndim; ++axis) {
        for (std::size_t first = starts[axis]; first < starts[axis + 1]; first += kLine) {
            float sum = 0;
            int changes = 0;
            bool is_known = true;
            for (int k = 0; k < kLine; ++k) {
                const float value = values[first + k];
                is_known = is_known && value != kMissing && !is_outlier(value);
                sum += kLineWeights[k] * value;
                changes += k > 0 && values[first + k - 1] != value ? 1 : 0;
            }
            if (!is_known) continue;
            // A single step between two plateaus is an edge, and no noise.
            found.residuals[axis].push_back(changes > 1 ? std::abs(sum) / kLineNorm : 0);
            found.steps.push_back(std::abs(values[first + 1] - values[first]));
        }
    }
    return found;
}

/// Of a grid's axes the quietest counts, since thick slices make structure look like noise.
void SampledField::measure_noise(Runner& runner) {
    Differences found = differences(runner);
    if (!found.steps.empty()) profile_.slope = quantile(found.steps, 0.5);
    double least = kInfinity;
    for (std::vector<float>& magnitudes : found.residuals) {
        if (magnitudes.size() < kLeastNoiseSample) continue;
        const auto [robust, with_tails] = deviations_of(magnitudes);
        if (robust >= least) continue;
        profile_.noise = least = robust;
        profile_.noise_with_tails = with_tails;
    }
}

double SampledField::unscaled(double scaled) const {
    double low = scaling_->range().low, high = scaling_->range().high;
    if (scaled <= ordinary_.low) return low + offset_;
    if (scaling_->is_linear())
        return low * (1 - std::min(scaled, 1.0)) + high * std::min(scaled, 1.0) + offset_;
    while (true) {
        const double middle = low / 2 + high / 2;
        if (middle <= low || middle >= high) break;
        (scaling()(middle) < scaled ? low : high) = middle;
    }
    return high + offset_;
}

void SampledField::reduce_noise(double tolerated, Runner& runner) {
    if (profile_.noise <= kLeastNoiseReduction * tolerated) return;
    Blur blur;
    blur.wanted = profile_.noise / std::max(tolerated, 1e-9);
    blur.noise = std::clamp(profile_.noise_with_tails, profile_.noise, 2 * profile_.noise);
    blur.ground = profile_.median;
    if (!terrain_.graph) choose_reaches(terrain_.lattice, blur);
    blur.reduction = smooth(blur, runner.part(0.95));
    blur_ = blur;
    profile_.noise = profile_.noise_with_tails = blur.noise / blur.reduction;
    // Smoothing moves the median of skewed noise toward its mean.
    if (!sample_.empty()) measure_values(values_at(sample_, runner.rest()));
}

bool SampledField::looks_like_labels(Runner& runner) const {
    const Range all = range();
    if (all.high - all.low >= kMostLabelValues) return false;
    const std::vector<double> numbers = numbers_at(sample_);
    if (std::any_of(numbers.begin(), numbers.end(),
                    [](double number) { return number != std::floor(number); }))
        return false;
    std::vector<Index> nexts = sample_;
    for (Index& item : nexts) item = next_item(terrain_, item);
    const std::vector<double> next_numbers = numbers_at(nexts);
    const std::vector<float> values = values_at(sample_, runner);
    Index equal = 0, steps = 0, leaps = 0;
    for (std::size_t i = 0; i < sample_.size(); ++i) {
        if (nexts[i] == sample_[i] || values[i] == profile_.median) continue;
        const double change = std::abs(next_numbers[i] - numbers[i]);
        ++(change == 0 ? equal : change > 1 ? leaps : steps);
    }
    return leaps > steps && equal > kLabelEqualLead * (steps + leaps);
}

}  // namespace ddsfc::detail
