#include "terraces/relief.hpp"

#include "common/scale/sampling.hpp"
#include "terraces/smoothing.hpp"
#include "terraces/tuning.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// The median of the magnitude of a standard normal variable.
constexpr double kMedianDeviate = 0.6745;

Range range_of(const Field& field, Scalar scalar) {
    return with_type(scalar, [&](auto type) {
        std::array<decltype(type), 2> ends{};
        field.write_extremes(ends.data());
        Range range;
        for (const auto end : ends) range.add(to_number(end, field.base(0)));
        return range.empty() ? Range{0, 0} : range;
    });
}

double offset_of(const Field& field, Scalar scalar) {
    const std::uint64_t base = field.base(0);
    return scalar == Scalar::int64 ? static_cast<double>(static_cast<std::int64_t>(base))
                                   : static_cast<double>(base);
}

/// Reorders the numbers, of which there must be some.
double quantile(std::vector<float>& numbers, double share) {
    const auto place = numbers.begin() + std::llround(share * static_cast<double>(numbers.size() - 1));
    std::nth_element(numbers.begin(), place, numbers.end());
    return *place;
}

/// The robust and the mean-square estimate of a deviation, from the magnitudes of residuals.
std::array<double, 2> deviations_of(std::vector<float>& magnitudes) {
    double squares = 0;
    for (const double magnitude : magnitudes) squares += magnitude * magnitude;
    return {quantile(magnitudes, 0.5) / kMedianDeviate,
            std::sqrt(squares / static_cast<double>(magnitudes.size()))};
}

}  // namespace

Profile profile_of(std::vector<float>& values) {
    if (values.empty()) return {};
    const double rare = kLeastTerraceIsland / kColumns;
    return {quantile(values, 0.5), {quantile(values, rare), quantile(values, 1 - rare)}};
}

double greatest_deviate(Index count) {
    constexpr double kLogOf2 = 0.6931;
    return std::sqrt(2 * kLogOf2 * (highest_bit(std::max<Index>(count, 1)) + 0.5));
}

Relief::Relief(const Terrain& terrain, Scale scale, Runner& runner, std::optional<double> ground,
               std::optional<Index> sample_size)
    : terrain_(terrain),
      field_(terrain.grid, terrain.lattice, runner.part(0.6)),
      range_(range_of(field_, terrain.grid.scalar)),
      offset_(offset_of(field_, terrain.grid.scalar)),
      scaling_(Scaling(Channel(terrain.grid, 0, field_.base(0)), range_, scale, runner.part(0.2))
                   .without_skirts()),
      ground_(ground),
      sample_size_(sample_size.value_or(kProfileSample)) {
    adopt_scaling();
    if (sample_size_ > 0) measure_profile(runner);
}

Relief::Relief(const Terrain& terrain, const CommonScale& scale, const std::optional<Profile>& profile,
               Runner& runner)
    : terrain_(terrain),
      field_(terrain.grid, terrain.lattice, runner.part(0.6)),
      range_(scale.range),
      offset_(0),
      scaling_(scale.scaling),
      sample_size_(kProfileSample),
      profile_(profile.value_or(Profile{})),
      has_own_profile_(!profile) {
    const std::array<double, 2> ends{range_.low, range_.high};
    const GridView pair = grid_view(ends.data(), {1, 2});
    const Lattice lattice(pair.shape);
    field_.scale_as(Field(pair, lattice, runner.part(0)), {});
    adopt_scaling();
    if (has_own_profile_) measure_profile(runner);
}

void Relief::adopt_scaling() {
    field_.set_scaling(0, scaling_);
    ordinary_ = {scaling_(scaling_.range().low), scaling_(scaling_.range().high)};
    // A scaling leaves a wide gap before its outliers, so any margin above rounding errors will do.
    outlier_limits_ = {static_cast<float>(ordinary_.low - 0.01), static_cast<float>(ordinary_.high + 0.01)};
}

void Relief::measure_profile(Runner& runner) {
    measure_values(runner.part(0.1));
    measure_noise(runner.rest());
}

void Relief::read(const Vec3& cell, Index count, float* out) const {
    if (smoothed_ == nullptr) return field_.read(0, cell, count, out);
    const std::uint16_t* packed = smoothed_ + terrain_.lattice.cell_index(cell);
    vectorized([&] {
        for (Index i = 0; i < count; ++i) out[i] = unpack(packed[i]);
    });
}

float Relief::at(Index item) const {
    float value = 0;
    read(terrain_.box().cell_at(item), 1, &value);
    return value;
}

/// All items of a small field, and a fixed random sample of a large one's. None of them is missing.
std::vector<Index> Relief::sample_items() const {
    const Index items = terrain_.items();
    std::vector<Index> sample;
    const auto keep_known = [&](Index item) {
        if (!has_missing() || at(item) != kMissing) sample.push_back(item);
    };
    const auto is_full = [&] { return static_cast<Index>(sample.size()) >= sample_size_; };
    const Sampling sampling{items, sample_size_};
    for (Index draw = 0; draw < sampling.draws(); ++draw) {
        keep_known(sampling.drawn_cell(draw));
        if (is_full()) return sample;
    }
    if (static_cast<Index>(sample.size()) >= sample_size_ / 16) return sample;
    // The items with a value are too few to be hit by chance, so they are all listed.
    sample.clear();
    std::vector<float> row;
    const Chunks tasks = terrain_.row_tasks();
    for (Index task = 0; task < tasks.size(); ++task) {
        row.resize(tasks[task].sides[0]);
        for_each_row(tasks[task], [&](const Vec3& cell) {
            read(cell, static_cast<Index>(row.size()), row.data());
            for (Index i = 0; i < static_cast<Index>(row.size()); ++i) {
                if (row[i] != kMissing) sample.push_back(terrain_.lattice.cell_index(cell) + i);
            }
        });
    }
    return sample;
}

void Relief::measure_values(Runner& runner) {
    const std::vector<Index> sample = sample_items();
    std::vector<float> values(sample.size());
    runner.for_ranges(static_cast<Index>(sample.size()), 4096, [&](Index first, Index last) {
        for (Index i = first; i < last; ++i) values[i] = at(sample[i]);
    });
    values.erase(std::remove_if(values.begin(), values.end(), [&](float value) { return is_outlier(value); }),
                 values.end());
    if (values.empty()) return;
    const Profile measured = profile_of(values);
    profile_.median = measured.median;
    profile_.bulk = measured.bulk;
    if (!ground_) return;
    const Range& numbers = ordinary_numbers();
    const double scaled = scaling_(std::clamp(*ground_ - offset_, numbers.low, numbers.high));
    profile_.median = std::min(std::max(quantile(values, 1.0 / 3), scaled), quantile(values, 2.0 / 3));
}

/// Fourth differences along an axis cancel any cubic trend, and leave the noise.
std::vector<float> Relief::grid_residuals(const std::vector<Index>& sample, int axis) const {
    constexpr std::array<float, 5> kWeights{1, -4, 6, -4, 1};
    constexpr float kNorm = 8.3666F;  // The root of the sum of their squares.
    const Lattice& lattice = terrain_.lattice;
    std::vector<float> residuals;
    for (std::size_t i = 0; i < sample.size(); i += 1 + sample.size() / kNoiseSample) {
        if (terrain_.box().cell_at(sample[i])[axis] + 5 > lattice.cells[axis]) continue;
        float sum = 0, before = 0;
        int changes = 0;
        bool is_known = true;
        for (int k = 0; k < 5; ++k) {
            const float value = at(sample[i] + k * lattice.cell_step[axis]);
            is_known = is_known && value != kMissing && !is_outlier(value);
            sum += kWeights[k] * value;
            changes += std::exchange(before, value) != value && k > 0 ? 1 : 0;
        }
        // A single step between two plateaus is an edge, and no noise.
        if (is_known) residuals.push_back(changes > 1 ? std::abs(sum) / kNorm : 0);
    }
    return residuals;
}

/// Of a grid's axes the quietest counts, since thick slices make structure look like noise.
void Relief::measure_noise(Runner& runner) {
    std::array<std::vector<float>, 3> by_axis;
    if (terrain_.graph) {
        by_axis[0] = graph_residuals(*this, runner);
    } else {
        const std::vector<Index> sample = sample_items();
        runner.for_each(terrain_.lattice.ndim, [&](Index axis, int) {
            by_axis[axis] = grid_residuals(sample, static_cast<int>(axis));
        });
    }
    double least = kInfinity;
    for (std::vector<float>& residuals : by_axis) {
        if (residuals.size() < kLeastNoiseSample) continue;
        const auto [robust, with_tails] = deviations_of(residuals);
        if (robust >= least) continue;
        profile_.noise = least = robust;
        profile_.noise_with_tails = with_tails;
    }
}

double Relief::unscaled(double scaled) const {
    double low = scaling_.range().low, high = scaling_.range().high;
    if (scaled <= ordinary_.low) return low + offset_;
    if (scaling_.is_linear())
        return low * (1 - std::min(scaled, 1.0)) + high * std::min(scaled, 1.0) + offset_;
    while (true) {
        const double middle = low / 2 + high / 2;
        if (middle <= low || middle >= high) break;
        (scaling_(middle) < scaled ? low : high) = middle;
    }
    return high + offset_;
}

void Relief::reduce_noise(double tolerated, Runner& runner) {
    if (profile_.noise <= kLeastNoiseReduction * tolerated) return;
    const double noise = std::clamp(profile_.noise_with_tails, profile_.noise, 2 * profile_.noise);
    const double wanted = profile_.noise / std::max(tolerated, 1e-9);
    storage_ = Buffer<std::int16_t>(terrain_.items());
    auto* const smoothed = reinterpret_cast<std::uint16_t*>(storage_.data());
    noise_reduction_ =
        (terrain_.graph ? smooth_graph : smooth_grid)(*this, wanted, noise, smoothed, runner.part(0.95));
    smoothed_ = smoothed;
    profile_.noise = profile_.noise_with_tails = noise / noise_reduction_;
    // Smoothing moves the median of skewed noise toward its mean.
    if (has_own_profile_) measure_values(runner.rest());
}

Buffer<std::int16_t> Relief::take_storage() {
    return smoothed_ == nullptr ? Buffer<std::int16_t>(terrain_.items()) : std::move(storage_);
}

bool Relief::looks_like_labels() const {
    const Range all = range();
    if (all.high - all.low >= kMostLabelValues) return false;
    const auto number_at = [&](Index item) {
        double number = 0;
        terrain_.read_numbers(terrain_.box().cell_at(item), 1, &number);
        return number;
    };
    Index equal = 0, steps = 0, leaps = 0;
    for (const Index item : sample_items()) {
        const double number = number_at(item);
        if (number != std::floor(number)) return false;
        const bool is_last = terrain_.graph ? terrain_.graph->begin(item) == terrain_.graph->end(item)
                                            : (item + 1) % terrain_.lattice.cells[0] == 0;
        if (is_last || at(item) == profile_.median) continue;
        const double change =
            std::abs(number_at(terrain_.graph ? *terrain_.graph->begin(item) : item + 1) - number);
        ++(change == 0 ? equal : change > 1 ? leaps : steps);
    }
    return leaps > steps && equal > kLabelEqualLead * (steps + leaps);
}

}  // namespace ddsfc::detail
