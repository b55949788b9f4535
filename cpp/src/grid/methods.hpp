// The grid methods. Everything that depends on the method, in C++ and in Python, reads this table.
#pragma once

#include <string>
#include <variant>

#include "grid/spanning_tree.hpp"

namespace ddsfc::detail {

/// Room for every cell of the grid. Reach it with std::visit.
using OrderPointer = std::variant<std::int32_t*, std::int64_t*>;

/// A method is a function of one of three kinds. The first never sees the values, and begins at the
/// lattice's cell (0, 0, 0).
using FixedCurve = void(const Lattice& lattice, OrderPointer order, Runner& runner);
/// The second links the blocks. The curve around its tree is unbroken, and begins at the cell `start`.
using SpanningTree = Links(const Field& field, const Lattice& lattice, const CurveOptions& options,
                           const Vec3& start, Runner& runner);
/// The third orders the cells that the mask keeps as it likes, and returns their number.
using FreeOrder = Index(const GridView& grid, const CurveOptions& options, OrderPointer order,
                        Runner& runner);

FixedCurve write_hilbert, write_morton, write_scanline;
SpanningTree merge_regions, grow_mst, grow_context_tree;
FreeOrder write_nested, write_terraces;

struct MethodRow {
    Method method;
    std::string name;
    std::string summary;               ///< For help texts.
    std::vector<std::string> options;  ///< The members of CurveOptions that change its curve.
    bool jumps;                        ///< Even without a mask. Such a method cannot order a tree's top.
    /// Working memory for each block of a spanning tree, or else each cell, and more for each channel.
    double bytes, channel_bytes;
    std::variant<FixedCurve*, SpanningTree*, FreeOrder*> function;
    bool is_literal = false;  ///< A published method, for which Scale::automatic stays linear.

    bool takes(const std::string& option) const {
        return std::find(options.begin(), options.end(), option) != options.end();
    }

    /// The method's function if it is of this kind, or else null.
    template <class Kind>
    Kind* as() const {
        return std::holds_alternative<Kind*>(function) ? std::get<Kind*>(function) : nullptr;
    }
};

const std::vector<MethodRow>& methods();

/// Throws for Method::automatic, which has no row, and for a number that is no method.
const MethodRow& row_of(Method method);

}  // namespace ddsfc::detail
