// The sample of each channel of a grid that is read in tiles, by the rule of common/scale/sampling.hpp.
#pragma once

#include <functional>
#include <vector>

#include "common/scale/channel.hpp"
#include "common/scale/sampling.hpp"

namespace ddsfc::detail::tiled {

/// Values of any scalar type, each in the first bytes of a word. They cannot be doubles yet: large integers
/// are counted from a base that is known only when all tiles have been read.
using Words = std::vector<std::uint64_t>;

/// The values as `Channel` would read them.
std::vector<double> to_numbers(const Words& words, Scalar scalar, std::uint64_t base);

/// What one tile gives to the sample of one channel.
struct Drawn {
    Index numbers;                   ///< How many of all the tile's cells hold a number.
    std::vector<std::int32_t> hits;  ///< Which of the tile's draws hit one.
    Words values;                    ///< For each hit.
};

/// Of a channel's numbers in one tile, in C order, one in every `stride` is taken from number `first` on. A
/// stride of 0 takes none.
struct Thinning {
    Index first, stride;
};

/// Reads the `cells` of a tile that `Sampler::cells_of` names, for each channel.
std::vector<Drawn> draw_from_tile(const GridView& tile, const std::vector<Index>& cells);

/// Takes the numbers of each channel that its thinning asks for.
std::vector<Words> thin_tile(const GridView& tile, const std::vector<Thinning>& thinnings);

/// Tells the tiles what to read, and puts their answers together. Tiles are numbered in C order.
class Sampler {
public:
    /// By tile, then by channel.
    template <class T>
    using ByTile = std::vector<std::vector<T>>;
    /// Runs `thin_tile` on the tiles, in their order. It may leave out those in which no cell is kept.
    using Thin = std::function<ByTile<Words>(const ByTile<Thinning>&)>;

    /// The grid has `counts` tiles of the shape `tile` along its axes. The last takes what is left of an
    /// axis.
    Sampler(const std::vector<Index>& shape, const std::vector<Index>& tile, const std::vector<Index>& counts,
            Scale scale);

    /// The cells that are drawn in a tile, as flat indices within it.
    const std::vector<Index>& cells_of(Index tile) const { return cells_.at(tile); }

    /// The sample of each channel. `thin` is called once if the draws hit too few of some channel's numbers.
    std::vector<Words> samples(const ByTile<Drawn>& drawn, const Thin& thin) const;

private:
    Words first_hits(const ByTile<Drawn>& drawn, std::size_t channel) const;

    Sampling sampling_{};
    std::vector<std::vector<Index>> cells_;  ///< By tile.
    std::vector<Index> tiles_;               ///< By draw.
};

}  // namespace ddsfc::detail::tiled
