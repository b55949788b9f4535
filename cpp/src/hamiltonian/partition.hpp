// Hamiltonian paths in boxes of any size.
#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>
#include <vector>

#include "hamiltonian/search.hpp"

namespace ddsfc::detail {

class Partitioner {
public:
    /// Boxes of up to `piece_cells` are searched, and `on_piece` hears how many cells each one had.
    /// Without a cost the paths are compact, much like Hilbert's curve.
    Partitioner(StepCost cost, Index piece_cells, std::function<void(Index)> on_piece = {});

    /// Appends a path through the box from `entry` to one of `exits`, which must all be connectable to it.
    void append(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path);

private:
    /// A box in two parts. The entry lies in `near`, and `step` along `axis` leads from there into `far`.
    struct Cut {
        Box32 near;
        Box32 far;
        int axis;
        int step;

        Box32 border() const { return near.layer(face_of(axis, step > 0)); }
        Cell across(Cell cell) const {
            cell[axis] += step;
            return cell;
        }
    };

    void solve(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path);
    bool try_cuts(const Box32& box, const Cell& entry, const std::vector<Cell>& exits, Path& path);
    bool cross(const Cut& cut, const Cell& entry, const std::vector<Cell>& exits, Path& path);
    bool detour(const Cut& cut, const Cell& entry, const std::vector<Cell>& exits, Path& path);

    StepCost cost_;
    Index piece_cells_;
    std::function<void(Index)> on_piece_;
    /// Without a cost, a small box's path depends only on its sides and ends, and is found once.
    std::unordered_map<std::uint64_t, Path> known_;
};

}  // namespace ddsfc::detail
