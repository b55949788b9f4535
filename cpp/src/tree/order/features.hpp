// Nodes as points of one space, in which distance blends difference in value with distance in the grid.
#pragma once

#include <vector>

#include "tree/nodes.hpp"

namespace ddsfc::detail::tree {

class Features {
public:
    Features(const Nodes& tree, double alpha);

    /// The numbers in a feature: one for each channel and one for each axis.
    std::size_t width() const { return channels_.size() + tree_.dimensions; }

    /// Writes the node's values, in standard deviations, and its centre, in sides of the grid.
    void write(NodeId id, double* feature) const {
        const double* value = tree_.guides_of(id);
        for (const Channel& channel : channels_)
            *feature++ = channel.weight * (channel.range.scale(*value++) - channel.mean);
        const Box32 box = tree_.box(id);
        for (std::size_t axis = tree_.dimensions; axis-- > 0;) {
            *feature++ = position_weight_ * (box.origin[axis] + 0.5 * box.sides[axis]);
        }
    }

private:
    struct Channel {
        Range range;
        double mean = 0;
        double weight = 0;
    };

    const Nodes& tree_;
    std::vector<Channel> channels_;
    double position_weight_;
};

}  // namespace ddsfc::detail::tree
