// The numbers by which region merging compares blocks.
//
// A block's feature in each channel is its mean in standard deviations, plus a share of that mean's rank.
// The rank keeps faint features apart from a clean background, and keeps an outlier from flattening the rest.
// Where cells are missing, their share of the block gives one more feature.
#pragma once

#include <array>
#include <vector>

#include "common/buffer.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

/// For each channel, what turns a scaled value into standard deviations, given those after scaling.
std::vector<float> slopes_of(const std::vector<double>& deviations);

class Features {
public:
    Features(const Field& field, const Lattice& lattice, Runner& runner);

    int count() const { return count_; }

    /// One feature of every full block, by block index.
    const float* operator[](int feature) const { return &values_[feature * blocks_]; }

private:
    int count_;
    Index blocks_;
    Buffer<float> values_;
};

}  // namespace ddsfc::detail
