// The core's tables of features and islands as dictionaries of arrays.
#pragma once

#include "arrays.hpp"
#include "ddsfc/features.hpp"

namespace ddsfc::bindings {

inline py::dict to_dict(FeatureTable table) {
    const std::vector<Index> shape{static_cast<Index>(table.size.size()), table.axes};
    py::dict result;
    result["sign"] = to_array(std::move(table.sign));
    result["peak"] = to_array(std::move(table.peak));
    result["peak_item"] = to_array(std::move(table.peak_item));
    result["prominence"] = to_array(std::move(table.prominence));
    result["size"] = to_array(std::move(table.size));
    result["centroid"] = to_array(std::move(table.centroid)).reshape(shape);
    result["low"] = to_array(std::move(table.low)).reshape(shape);
    result["high"] = to_array(std::move(table.high)).reshape(shape);
    return result;
}

inline py::dict to_dict(IslandTree tree) {
    py::dict result;
    result["parent"] = to_array(std::move(tree.parent));
    result["sign"] = to_array(std::move(tree.sign));
    result["level"] = to_array(std::move(tree.level));
    result["size"] = to_array(std::move(tree.size));
    result["pointed"] = to_array(std::move(tree.pointed));
    result["is_segmentation"] = tree.is_segmentation;
    return result;
}

inline py::dict to_dict(LabelStatistics statistics) {
    py::dict result;
    result["count"] = to_array(std::move(statistics.count));
    result["mean"] = to_array(std::move(statistics.mean));
    result["least"] = to_array(std::move(statistics.least));
    result["greatest"] = to_array(std::move(statistics.greatest));
    result["deviation"] = to_array(std::move(statistics.deviation));
    return result;
}

}  // namespace ddsfc::bindings
