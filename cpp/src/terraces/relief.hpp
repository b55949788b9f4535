// A field's values as the terraces see them: scaled to [0, 1], and smoothed if their noise demands it.
#pragma once

#include "common/buffer.hpp"
#include "grid/field.hpp"
#include "terraces/terrain.hpp"

namespace ddsfc::detail {

/// What a sample tells of a field, in scaled values. Missing values and outliers have no part in it.
struct Profile {
    double median = 0;
    /// The range without the rarest values at each end, which are too few to form an island of a chart.
    Range bulk{0, 0};
    /// The standard deviation of the noise, by an estimate that edges do not raise.
    double noise = 0;
    /// The same by its mean square, which is what smoothing averages. Heavy tails and edges raise it.
    double noise_with_tails = 0;
};

/// One scale for several fields, such as the steps of a series. `range` is that of all their numbers.
struct CommonScale {
    Range range;
    Scaling scaling;
};

class Relief {
public:
    /// The terrain must outlive the relief. `ground` is as in Baseline, and replaces the profile's median.
    /// The profile is taken from `sample_size` items, by default kProfileSample. With 0 it stays empty.
    Relief(const Terrain& terrain, Scale scale, Runner& runner, std::optional<double> ground = {},
           std::optional<Index> sample_size = {});

    /// The relief of one of several fields. With the `profile` of them all, the field's own is not measured.
    Relief(const Terrain& terrain, const CommonScale& scale, const std::optional<Profile>& profile,
           Runner& runner);

    const Terrain& terrain() const { return terrain_; }
    const Profile& profile() const { return profile_; }
    bool has_missing() const { return field_.has_missing() || scaling_.has_fill(); }

    /// The range of the scaled values that are no outliers. Hot cells lie well beyond it.
    const Range& ordinary() const { return ordinary_; }
    /// The same range in the data's own units, but for an offset.
    const Range& ordinary_numbers() const { return scaling_.range(); }
    /// Whether a value in the data's own units is no outlier.
    bool is_ordinary(double number) const {
        return ordinary_numbers().low <= number - offset_ && number - offset_ <= ordinary_numbers().high;
    }
    bool is_outlier(float value) const {
        return value != kMissing && (value < outlier_limits_[0] || value > outlier_limits_[1]);
    }
    /// The scaled values below and above which the outliers lie.
    const std::array<float, 2>& outlier_limits() const { return outlier_limits_; }

    /// Writes the scaled values of `count` items along x, from `cell` on. Missing ones are kMissing.
    void read(const Vec3& cell, Index count, float* out) const;

    /// The value in the data's own units that is scaled to `scaled`, within the ordinary range.
    double unscaled(double scaled) const;

    /// Smooths the values just enough to bring the noise down to `tolerated`, or as far as is safe for small
    /// features. `read` and `profile` then give the smoothed field. Call it at most once.
    void reduce_noise(double tolerated, Runner& runner);

    /// Room for two bytes an item. If the relief is smoothed this is its own, and an item can then be read
    /// only until it is overwritten.
    Buffer<std::int16_t> take_storage();

    /// The factor by which smoothing has lowered the noise, which is 1 without smoothing.
    double noise_reduction() const { return noise_reduction_; }

    /// Whether the values look like the labels of a segmentation: whole numbers that are constant over
    /// regions, and that leap at the regions' borders.
    bool looks_like_labels() const;

    /// The range of all numbers, in the data's own units.
    Range range() const { return {range_.low + offset_, range_.high + offset_}; }

private:
    float at(Index item) const;
    std::vector<Index> sample_items() const;
    void adopt_scaling();
    void measure_profile(Runner& runner);
    void measure_values(Runner& runner);
    std::vector<float> grid_residuals(const std::vector<Index>& sample, int axis) const;
    void measure_noise(Runner& runner);

    const Terrain& terrain_;
    Field field_;
    Range range_;  ///< As Field reads the numbers: less `offset_`, which is 0 but for huge integers.
    double offset_;
    Scaling scaling_;
    std::optional<double> ground_;
    Index sample_size_;
    Range ordinary_{0, 0};
    std::array<float, 2> outlier_limits_{};
    Profile profile_;
    bool has_own_profile_ = true;
    double noise_reduction_ = 1;
    /// Null, or each item's smoothed value as `pack` in smoothing.hpp gives it. They lie in `storage_`.
    std::uint16_t* smoothed_ = nullptr;
    Buffer<std::int16_t> storage_;
};

/// The median and the bulk of some scaled values, which are reordered. The noise is left at 0.
Profile profile_of(std::vector<float>& values);

/// About the greatest of `count` draws from a standard normal distribution, erring on the high side.
double greatest_deviate(Index count);

}  // namespace ddsfc::detail
