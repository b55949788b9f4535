// What the tasks of ddsfc.tiled call.
#include <cstring>

#include "grid/arguments.hpp"
#include "grid/tiled/splice.hpp"
#include "grid/tiled/tile.hpp"
#include "grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail::tiled;

template <class T>
using Array = py::array_t<T, py::array::c_style>;
using Steps = Array<std::uint8_t>;

/// Runs `write(grid, extremes, moments)`, and returns the two arrays.
template <class Write>
py::tuple statistics(const py::array& values, const Write& write) {
    const GridView grid = view_of(values);
    py::array extremes(values.dtype(), std::vector<Index>{1, 2, grid.channels});
    Array<double> moments(std::vector<Index>{grid.channels, 3});
    {
        const py::gil_scoped_release released;
        write(grid, extremes.mutable_data(), reinterpret_cast<Moments*>(moments.mutable_data()));
    }
    return py::make_tuple(extremes, moments);
}

const Moments* moments_of(const Array<double>& moments, Index count) {
    if (moments.size() != 3 * count) detail::refuse("the moments are of another grid");
    return reinterpret_cast<const Moments*>(moments.data());
}

py::tuple combine_tiles(const py::array& extremes, const Array<double>& moments) {
    const Moments* const parts = moments_of(moments, extremes.size() / 2);
    return statistics(extremes, [&](const GridView& grid, auto*... out) { combine(grid, parts, out...); });
}

// An outline is stored as 32-bit words: its plan, and then room for the rows of the most regions.
constexpr Index kPlanWords = sizeof(Outline::Plan) / 4;

Index outline_length(Index channels) {
    return kPlanWords + (kMostCuts + 1) * (detail::kFeatures + channels + 1);
}

py::tuple build(const py::array& values, const std::vector<Index>& origin, const std::vector<Index>& shape,
                const py::array& extremes, const Array<double>& moments, CurveOptions options, bool may_cut) {
    const GridView grid = view_of(values);
    const Moments* const first = moments_of(moments, grid.channels);
    const Whole whole{shape, view_of(extremes), {first, first + grid.channels}};
    options.execution = interruptible(1, Py_None);
    Array<std::int32_t> path(detail::check_arguments(grid, options));
    std::vector<std::uint32_t> words(outline_length(grid.channels));
    {
        const py::gil_scoped_release released;
        const Outline outline = build_tile(grid, origin, whole, options, may_cut, path.mutable_data());
        std::memcpy(words.data(), &outline.plan, sizeof outline.plan);
        std::memcpy(&words[kPlanWords], outline.rows.data(), 4 * outline.rows.size());
    }
    return py::make_tuple(path, Array<std::uint32_t>(static_cast<Index>(words.size()), words.data()));
}

py::list splice_tiles(const std::vector<Array<std::uint32_t>>& stored, const std::vector<Index>& counts,
                      double alpha) {
    std::vector<Outline> outlines;
    for (const auto& words : stored) {
        auto& [plan, rows] = outlines.emplace_back();
        std::memcpy(&plan, words.data(), sizeof plan);
        rows.resize((words.size() - kPlanWords) / (kMostCuts + 1) * (plan.cut_count + 1));
        std::memcpy(rows.data(), words.data(kPlanWords), 4 * rows.size());
    }
    py::list pieces;
    for (const auto& [tile, first, length, backwards] : splice(outlines, counts, alpha))
        pieces.append(py::make_tuple(tile, first, length, backwards));
    return pieces;
}

Steps encode(const Array<std::int32_t>& path, const Strides& strides) {
    Steps steps(path.size() / 2);
    std::uint8_t* const out = steps.mutable_data();
    {
        const py::gil_scoped_release released;
        encode_steps(path.data(), path.size(), strides, out);
    }
    return steps;
}

template <class Order>
void decode(const Steps& steps, const Strides& strides, Index start, Index first,
            py::array_t<Order, 0>& out) {
    if (out.ndim() != 1 || first < 0 || (first + out.size()) / 2 > steps.size())
        detail::refuse("the cells asked for are not on the path");
    Order* const cells = out.mutable_data();
    const Index out_step = out.strides(0) / out.itemsize();
    const py::gil_scoped_release released;
    decode_steps(steps.data(), strides, start, first, out.size(), cells, out_step);
}

template <class Order>
void define_decode(py::module_& module) {
    module.def("decode_steps", &decode<Order>, py::arg("steps"), py::arg("strides"), py::arg("start"),
               py::arg("first"), py::arg("out").noconvert());
}

}  // namespace

void register_tiled(py::module_& module) {
    module.def("summarize_tile", [](const py::array& values) { return statistics(values, summarize); });
    module.def("combine_tiles", &combine_tiles);
    module.def("outline_length", &outline_length);
    module.def("build_tile", &build);
    module.def("splice_tiles", &splice_tiles);
    module.def("encode_steps", &encode);
    define_decode<std::int32_t>(module);
    define_decode<std::int64_t>(module);
}

}  // namespace ddsfc::bindings
