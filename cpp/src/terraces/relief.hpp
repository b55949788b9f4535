// A field in memory as the terraces see it: scaled to [0, 1], and smoothed if its noise demands it.
#pragma once

#include "common/buffer.hpp"
#include "terraces/sampled_field.hpp"

namespace ddsfc::detail {

struct BlockField;
class IslandMap;

/// One scale for several fields, such as the steps of a series. `range` is that of all their numbers.
struct CommonScale {
    Range range;
    Scaling scaling;
};

class Relief final : public SampledField {
public:
    /// The terrain must outlive the relief. `ground` is as in Baseline, and replaces the profile's median.
    /// The profile is taken from `sample_size` items, by default kProfileSample. With 0 it stays empty.
    Relief(const Terrain& terrain, Scale scale, Runner& runner, std::optional<double> ground = {},
           std::optional<Index> sample_size = {});

    /// The relief of one of several fields. With the `profile` of them all, the field's own is not measured.
    Relief(const Terrain& terrain, const CommonScale& scale, const std::optional<Profile>& profile,
           Runner& runner);

    /// The relief of a part of a grid, whose extremes `whole` reads. It has no profile.
    Relief(const Terrain& terrain, const Field& whole, const Scaling& whole_scaling, Runner& runner);

    ~Relief() override;

    /// Writes the scaled values of `count` items along x, from `cell` on. Missing ones are kMissing.
    void read(const Vec3& cell, Index count, float* out) const;

    std::vector<float> values_at(const std::vector<Index>& items, Runner& runner) const override;
    std::vector<double> numbers_at(const std::vector<Index>& items) const override;

    /// The items that have a value and pass `is_wanted`, in rising order.
    std::vector<Index> list_known(const std::function<bool(Index)>& is_wanted) const;

    double smooth(const Blur& chosen, Runner& runner) override;

    /// Room for two bytes an item. If the relief is smoothed this is its own, and an item can then be read
    /// only until it is overwritten.
    Buffer<std::int16_t> take_storage();

    Relief* use_blocks(double tolerance, Runner& runner) override;
    FoundIslands find_islands(const Grading& grading, const BranchTest& matters, Runner& runner) override;
    std::vector<Index> count_cells(std::size_t islands, Runner& runner) const override;

    /// Writes `by_island` of each item's innermost island among those that were last found.
    void write(const std::vector<std::int32_t>& by_island, std::int32_t* out, Runner& runner) const;

protected:
    Differences differences(Runner& runner) const override;

private:
    std::vector<Index> known_items(Index stride) const override;

    Field field_;
    /// Null, or each item's smoothed value as `pack` in smoothing.hpp gives it. They lie in `storage_`.
    std::uint16_t* smoothed_ = nullptr;
    Buffer<std::int16_t> storage_;
    std::unique_ptr<BlockField> blocks_;
    std::unique_ptr<IslandMap> map_;
};

}  // namespace ddsfc::detail
