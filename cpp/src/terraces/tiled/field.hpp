// A field that is read in tiles, as the process that directs the tasks sees it.
#pragma once

#include "terraces/tiled/partial_tree.hpp"

namespace ddsfc::detail::tiled {

/// All that `number_cells` needs besides the values of a tile.
struct Numbering {
    TilePlan plan;
    std::vector<TileTable> tables;  ///< By tile.
};

/// Runs tasks on the tiles of a grid, or of its blocks. Each call may read them all.
class TileReader {
public:
    virtual ~TileReader() = default;

    virtual Index tiles() const = 0;
    virtual const Survey& survey() const = 0;
    /// Whether there is a mask, or any cell that holds no number.
    virtual bool has_gaps() const = 0;

    /// The values of some cells as a grid of one row, which is valid until the next call.
    virtual GridView read_cells(const std::vector<Index>& cells) = 0;
    /// These three gather the results of `known_cells`, `smooth_in_tile` and `average_tile`.
    virtual std::vector<Index> known_cells(Index stride) = 0;
    virtual std::vector<float> smooth_cells(const TilePlan& plan, const std::vector<Index>& cells) = 0;
    virtual std::unique_ptr<TileReader> read_blocks(double tolerance) = 0;

    /// Joins the trees of all tiles.
    virtual PartialTree find_islands(const TilePlan& plan) = 0;
    /// What `measure_tile` gives for the numbered cells of the grid's tiles, leaving out those that have
    /// none.
    virtual std::vector<Bytes> measure(const Numbering& numbering, const std::vector<std::int8_t>& signs) = 0;
};

class TiledField final : public SampledField {
public:
    /// The terrain needs no values, but has their type. It and the reader must outlive the field.
    TiledField(const Terrain& terrain, TileReader& reader, Index sample_size, Runner& runner);
    ~TiledField() override;

    std::vector<float> values_at(const std::vector<Index>& items, Runner& runner) const override;
    std::vector<double> numbers_at(const std::vector<Index>& items) const override;
    double smooth(const Blur& chosen, Runner& runner) override;
    TiledField* use_blocks(double tolerance, Runner& runner) override;
    FoundIslands find_islands(const Grading& grading, const BranchTest& matters, Runner& runner) override;
    std::vector<Index> count_cells(std::size_t islands, Runner& runner) const override;

    /// Has the tasks of the next search keep what a curve with spans of this length needs.
    void prepare_spans(Index length) { plan_.span_length = length; }

    /// What gives each cell `by_island` of its innermost island among those that were last found.
    Numbering numbering(const std::vector<std::int32_t>& by_island) const;

private:
    struct Blocks;

    std::vector<Index> known_items(Index stride) const override;

    TileReader& reader_;
    WholeScale whole_;
    Vec3 sides_;
    TilePlan plan_;
    std::vector<Origin> origins_;
    std::unique_ptr<Blocks> blocks_;
};

}  // namespace ddsfc::detail::tiled
