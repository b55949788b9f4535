// Values along a tree curve.
#include <stdexcept>

#include "tree/nodes.hpp"

namespace ddsfc {

using namespace detail;
using namespace detail::tree;

std::vector<double> reconstruct(const TreeCurve& curve) {
    const std::vector<Box32> boxes = leaf_boxes(curve.leaves);
    check_table(
        {curve.values.data(), static_cast<Index>(curve.values.size()) / std::max<Index>(curve.channels, 1),
         curve.channels},
        static_cast<Index>(boxes.size()), "values", "leaves");
    std::vector<double> signal;
    const Index cells = grid_box(curve.leaves.shape).cells();
    if (static_cast<std::size_t>(cells) > signal.max_size() / curve.channels) {
        throw std::length_error("the grid " + quote(curve.leaves.shape) + " is too large to reconstruct");
    }
    signal.reserve(cells * curve.channels);
    for (std::size_t leaf = 0; leaf < boxes.size(); ++leaf) {
        const double* first = &curve.values[leaf * curve.channels];
        for (Index cell = 0; cell < boxes[leaf].cells(); ++cell)
            signal.insert(signal.end(), first, first + curve.channels);
    }
    return signal;
}

std::vector<double> linearize(const Leaves& leaves, const GridView& field, const Execution& execution) {
    if (field.shape != leaves.shape) {
        refuse("the field's shape " + quote(field.shape) + " is not the tree's " + quote(leaves.shape));
    }
    const GridValues values(field);
    const std::vector<Box32> boxes = leaf_boxes(leaves);
    std::vector<double> means(boxes.size() * field.channels);
    Runner runner(execution);
    runner.for_ranges(static_cast<Index>(boxes.size()), 1024, [&](Index begin, Index end) {
        for (Index leaf = begin; leaf < end; ++leaf) {
            for (Index channel = 0; channel < field.channels; ++channel) {
                Mean mean;
                for_each_cell(boxes[leaf], [&](const Cell& cell) { mean.add(values.at(cell, channel)); });
                means[leaf * field.channels + channel] = mean.get();
            }
        }
    });
    runner.finish();
    return means;
}

std::vector<double> linearize(const TreeCurve& curve, const TableView& attribute) {
    if (curve.input_order.empty()) refuse("the tree of a grid takes a field, not a table");
    const bool particles = !curve.frame.corner.empty();
    check_table(attribute, static_cast<Index>(curve.input_order.size()), "the attribute",
                particles ? "particles" : "leaves");
    std::vector<double> means;
    means.reserve(curve.counts.size() * attribute.columns);
    Index begin = 0;
    for (const Index count : curve.counts) {
        const Index end = begin + (particles ? count : 1);
        for (Index column = 0; column < attribute.columns; ++column) {
            Mean mean;
            for (Index i = begin; i < end; ++i) {
                const Index row = curve.input_order.at(i);
                if (row < 0 || row >= attribute.rows) refuse("there is no row " + std::to_string(row));
                mean.add(attribute.data[row * attribute.columns + column]);
            }
            means.push_back(mean.get());
        }
        begin = end;
    }
    return means;
}

}  // namespace ddsfc
