// The links between blocks, from which cycle merging makes an unbroken curve.
#pragma once

#include <cstdint>

#include "common/buffer.hpp"
#include "grid/field.hpp"

namespace ddsfc::detail {

/// A spanning tree over the full blocks: for each block, one bit for each face with a link.
class Links {
public:
    static constexpr std::uint8_t kFaces = 63;

    /// Set by a method on a block whose surroundings are so uniform that its cycle need not follow the
    /// values.
    static constexpr std::uint8_t kUniform = 64;

    Links(const Lattice& lattice, Runner& runner) : lattice_(&lattice), faces_(volume(lattice.blocks)) {
        runner.part(0).for_ranges(volume(lattice.blocks), Index{1} << 21, [&](Index begin, Index end) {
            std::fill(&faces_[begin], &faces_[end - 1] + 1, 0);
        });
    }

    void join(Index block, int face) {
        reserve(block, face);
        reserve(block + lattice_->across(face), face ^ 1);
    }

    /// One end of a link.
    void reserve(Index block, int face) { faces_[block] |= static_cast<std::uint8_t>(1 << face); }

    std::uint8_t* data() { return faces_.data(); }
    const std::uint8_t* data() const { return faces_.data(); }

private:
    const Lattice* lattice_;
    Buffer<std::uint8_t> faces_;
};

}  // namespace ddsfc::detail
