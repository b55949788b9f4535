// The choice of link edges and cycles for the cubes of a volume.
//
// Each link inside a chunk, unless both its cubes are uniform, moves in turn to the edge at which it and the
// cheapest cycles that its cubes can still take have the smallest steps in value. Then each cube takes the
// cheapest cycle that holds its links.
#pragma once

#include <optional>

#include "grid/cycle/cycle_table.hpp"
#include "grid/edge_sweep.hpp"
#include "grid/spanning_tree.hpp"

namespace ddsfc::detail {

class CubeMerger {
public:
    CubeMerger(const Links& links, const Field& field, const Lattice& lattice,
               std::optional<std::uint64_t> seed, Buffer<Code>& codes)
        : sweep_(field, lattice),
          links_(links.data()),
          lattice_(lattice),
          seed_(seed),
          codes_(codes.data()) {}

    /// Writes the codes of a box of at most kSweepChunk. Links that leave the box keep their default edge.
    void merge(const Box& box);

private:
    /// The cubes of one layer.
    struct Cubes {
        Layer<Slots> slots;
        std::array<Layer<float>, kCubeCycles> cycle_costs;  ///< Infinite once a moved link rules a cycle out.
        Layer<std::uint8_t> movable;  ///< The linked faces, or none if all the cube's cells are equal.
    };

    Vec3 row_start(Index y, Index z) const { return {box_.origin[0], box_.origin[1] + y, z}; }
    void randomize(Layer<float>& costs, Index z, int purpose) const;
    template <bool kNext>
    void begin_layer(Index z);
    template <int kAxis>
    void weigh_slots(Index z, std::array<Layer<float>, 4>& costs) const;
    template <int kAxis>
    void move_links(Index z);
    void choose_cycles(Index z);

    const CycleTable& table_ = CycleTable::get();
    EdgeSweep<3> sweep_;
    const std::uint8_t* links_;
    const Lattice& lattice_;
    std::optional<std::uint64_t> seed_;
    Code* codes_;
    Box box_{};
    std::array<Cubes, 2> layers_{};  ///< The even and the odd one.
};

}  // namespace ddsfc::detail
