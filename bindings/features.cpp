// The features of a field, the statistics of their labels, and the tree of islands.
#include "ddsfc/features.hpp"

#include "support/arrays.hpp"
#include "support/feature_tables.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using Numbers = py::array_t<std::int32_t, py::array::c_style>;

/// `common` brings the spacing, the periodic axes and the scale, which Python converts as for a curve.
FeatureOptions make_options(const CurveOptions& common, std::optional<double> level,
                            std::optional<double> prominence, std::optional<Index> min_size) {
    return {level, prominence, min_size, common.spacing, common.periodic, common.scale, {}};
}

GraphView graph_of(const Converted<double>& values, const Converted<Index>& edges,
                   const std::optional<Converted<double>>& positions, const Mask& mask) {
    GraphView graph{
        table_of(values), {edges.data(), edges.size() / 2}, positions ? table_of(*positions) : TableView{}};
    if (mask && mask->size() != graph.values.rows) detail::refuse("the mask has another size");
    if (mask) graph.mask = reinterpret_cast<const std::uint8_t*>(mask->data());
    return graph;
}

/// An array for a number for each item, in the field's shape.
Numbers numbers_for(const GridView& grid) { return Numbers(grid.shape); }
Numbers numbers_for(const GraphView& graph) { return Numbers(graph.values.rows); }

template <class View>
py::dict features_of(const View& view, FeatureOptions options, int threads, const py::object& progress) {
    Numbers labels = numbers_for(view);
    std::int32_t* const out = labels.mutable_data();
    FeatureTable table = run(threads, progress, [&](const Execution& how) {
        options.execution = how;
        return features(view, options, out);
    });
    py::dict result = to_dict(std::move(table));
    result["labels"] = labels;
    return result;
}

template <class View>
py::dict tree_of(const View& view, FeatureOptions options, std::optional<bool> is_segmentation, int threads,
                 const py::object& progress) {
    Numbers islands = numbers_for(view);
    std::int32_t* const out = islands.mutable_data();
    IslandTree tree = run(threads, progress, [&](const Execution& how) {
        options.execution = how;
        return island_tree(view, options, out, is_segmentation);
    });
    py::dict result = to_dict(std::move(tree));
    result["islands"] = islands;
    return result;
}

py::dict statistics_of(const py::array& values, const Mask& mask, const Numbers& labels, Index count,
                       int threads, const py::object& progress) {
    const GridView layer = view_of(values, mask);
    if (labels.size() != detail::check_grid(layer)) detail::refuse("the labels have another size");
    const std::int32_t* const numbers = labels.data();
    LabelStatistics statistics = run(threads, progress, [&](const Execution& how) {
        return label_statistics(layer, numbers, count, how);
    });
    return to_dict(std::move(statistics));
}

}  // namespace

void register_features(py::module_& module) {
    py::class_<FeatureOptions>(module, "FeatureOptions")
        .def_readonly("periodic", &FeatureOptions::periodic)
        .def_readonly("scale", &FeatureOptions::scale)
        .def(py::init(&make_options), py::arg("common"), py::arg("level") = py::none(),
             py::arg("prominence") = py::none(), py::arg("min_size") = py::none());
    module.def("features", [](const py::array& values, const Mask& mask, const FeatureOptions& options,
                              int threads, const py::object& progress) {
        return features_of(view_of(values, mask), options, threads, progress);
    });
    module.def("graph_features", [](const Converted<double>& values, const Converted<Index>& edges,
                                    const std::optional<Converted<double>>& positions, const Mask& mask,
                                    const FeatureOptions& options, int threads, const py::object& progress) {
        return features_of(graph_of(values, edges, positions, mask), options, threads, progress);
    });
    module.def("island_tree",
               [](const py::array& values, const Mask& mask, const FeatureOptions& options,
                  std::optional<bool> is_segmentation, int threads, const py::object& progress) {
                   return tree_of(view_of(values, mask), options, is_segmentation, threads, progress);
               });
    module.def("graph_island_tree",
               [](const Converted<double>& values, const Converted<Index>& edges, const Mask& mask,
                  const FeatureOptions& options, std::optional<bool> is_segmentation, int threads,
                  const py::object& progress) {
                   return tree_of(graph_of(values, edges, std::nullopt, mask), options, is_segmentation,
                                  threads, progress);
               });
    module.def("label_statistics", &statistics_of);
}

}  // namespace ddsfc::bindings
