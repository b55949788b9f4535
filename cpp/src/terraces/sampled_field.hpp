// A field as terraces and features judge it: by its scale and a sample of its values.
//
// All choices are made on this class, so they are the same for a field in memory, which is a Relief, and for
// one that is read in tiles.
#pragma once

#include "grid/field.hpp"
#include "terraces/terrain.hpp"

namespace ddsfc::detail {

struct Grading;
struct FoundIslands;

/// What a sample tells of a field, in scaled values. Missing values and outliers have no part in it.
struct Profile {
    double median = 0;
    /// The range without the rarest values at each end, which are too few to form an island of a chart.
    Range bulk{0, 0};
    /// The standard deviation of the noise, by an estimate that edges do not raise.
    double noise = 0;
    /// The same by its mean square, which is what smoothing averages. Heavy tails and edges raise it.
    double noise_with_tails = 0;
    /// In a grid, the median difference between neighbours before any smoothing.
    double slope = 0;
};

/// How a field is smoothed.
struct Blur {
    double wanted = 1;     ///< The factor by which white noise should fall.
    double reduction = 1;  ///< The factor by which it does.
    double noise = 0;      ///< Its deviation before.
    double ground = 0;     ///< The median before.
    /// Along each axis of a grid's lattice, the distance in cells at which the weights fall to 0.
    std::array<double, 3> reaches{1, 1, 1};
};

/// Whether a branch of islands whose top has one height matters, if it rises from an island of another.
using BranchTest = std::function<bool(int top, int saddle)>;

class SampledField {
public:
    SampledField(SampledField&&) = delete;
    virtual ~SampledField() = default;

    const Terrain& terrain() const { return terrain_; }
    const Profile& profile() const { return profile_; }
    bool has_missing() const { return has_missing_; }

    /// The range of the scaled values that are no outliers. Hot cells lie well beyond it.
    const Range& ordinary() const { return ordinary_; }
    /// The same range in the data's own units, but for an offset.
    const Range& ordinary_numbers() const { return scaling_->range(); }
    /// Whether a value in the data's own units is no outlier.
    bool is_ordinary(double number) const {
        return ordinary_numbers().low <= number - offset_ && number - offset_ <= ordinary_numbers().high;
    }
    bool is_outlier(float value) const {
        return value != kMissing && (value < outlier_limits_[0] || value > outlier_limits_[1]);
    }
    /// The scaled values below and above which the outliers lie.
    const std::array<float, 2>& outlier_limits() const { return outlier_limits_; }

    /// The range of all numbers, in the data's own units.
    Range range() const { return {range_.low + offset_, range_.high + offset_}; }

    /// The value in the data's own units that is scaled to `scaled`, within the ordinary range.
    double unscaled(double scaled) const;

    /// Smooths the values just enough to bring the noise down to `tolerated`, or as far as is safe for small
    /// features. The profile and the islands are then those of the smoothed field. Call it at most once.
    void reduce_noise(double tolerated, Runner& runner);

    /// The factor by which smoothing has lowered the noise, which is 1 without smoothing.
    double noise_reduction() const { return blur_ ? blur_->reduction : 1; }

    /// Whether the values look like the labels of a segmentation: whole numbers that are constant over
    /// regions, and that leap at the regions' borders.
    bool looks_like_labels(Runner& runner) const;

    /// The scaled values of some items, which are smoothed if the field is, and the data's own.
    virtual std::vector<float> values_at(const std::vector<Index>& items, Runner& runner) const = 0;
    virtual std::vector<double> numbers_at(const std::vector<Index>& items) const = 0;

    /// Applies a blur to the values, and returns the factor by which it lowers noise.
    virtual double smooth(const Blur& chosen, Runner& runner) = 0;

    /// The field of a grid's block means, or null if any cell differs from its block's mean by more than
    /// `tolerance`, in scaled values. No value may be missing. The blocks stand in for the cells, and live,
    /// until islands are looked for among the cells.
    virtual SampledField* use_blocks(double tolerance, Runner& runner) = 0;

    /// Finds the islands, and remembers where they lie. A field in tiles bounds its memory by dissolving the
    /// branches that fail `matters`, unless that is empty.
    virtual FoundIslands find_islands(const Grading& grading, const BranchTest& matters, Runner& runner) = 0;

    /// How many cells are the own of each of the `islands` that were last found among the blocks.
    virtual std::vector<Index> count_cells(std::size_t islands, Runner& runner) const = 0;

protected:
    /// The terrain must outlive the field.
    explicit SampledField(const Terrain& terrain) : terrain_(terrain) {}

    /// `range` is that of all numbers as a Field reads them: less `offset`, which is 0 but for huge integers.
    void set_scale(const Range& range, double offset, Scaling scaling, bool has_gaps);
    /// The same for the field, or the extremes of the field, that `whole` reads.
    void set_scale(const Field& whole, Scaling scaling, bool has_gaps);
    const Scaling& scaling() const { return *scaling_; }

    /// Takes the profile from `sample_size` items. `ground` is as in Baseline, and replaces the median.
    void measure_profile(Index sample_size, std::optional<double> ground, Runner& runner);
    void set_profile(const Profile& profile) { profile_ = profile; }

    const std::optional<Blur>& blur() const { return blur_; }

    struct Differences {
        /// For each axis, the magnitudes of what is left of the values once their trend is removed, in such
        /// units that white noise keeps its deviation.
        std::array<std::vector<float>, 3> residuals;
        std::vector<float> steps;  ///< The magnitudes of the differences between neighbours.
    };

    /// Those around the sample's items.
    virtual Differences differences(Runner& runner) const;

private:
    /// The items that have a value and pass `is_thinned_in`, in rising order.
    virtual std::vector<Index> known_items(Index stride) const = 0;

    std::vector<float> draw_sample(Index size, Runner& runner);
    void measure_values(std::vector<float> values);
    void measure_noise(Runner& runner);

    const Terrain& terrain_;
    Range range_;
    double offset_ = 0;
    std::unique_ptr<const Scaling> scaling_;
    bool has_missing_ = false;
    Range ordinary_{0, 0};
    std::array<float, 2> outlier_limits_{};
    std::optional<double> ground_;
    std::vector<Index> sample_;  ///< Empty unless the profile is the field's own.
    Profile profile_;
    std::optional<Blur> blur_;
};

/// The range of the numbers that a Field of one channel reads.
Range range_of(const Field& field, Scalar scalar);

/// Whether an item belongs to a fixed random choice of one in every `stride`.
inline bool is_thinned_in(Index item, Index stride) { return mix(item) % stride == 0; }

/// The items that are looked at to judge a grid in which no value is missing.
std::vector<Index> usual_sample(const Terrain& terrain);

/// The median and the bulk of some scaled values, which are reordered. The noise is left at 0.
Profile profile_of(std::vector<float>& values);

/// About the greatest of `count` draws from a standard normal distribution, erring on the high side.
double greatest_deviate(Index count);

}  // namespace ddsfc::detail
