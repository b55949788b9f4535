// What the tasks of ddsfc.tiled call.
#include <cstring>

#include "grid/arguments.hpp"
#include "grid/methods.hpp"
#include "grid/tiled/path_coder.hpp"
#include "grid/tiled/splice.hpp"
#include "grid/tiled/tile.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"
#include "support/sides.hpp"
#include "support/survey.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail;
using namespace detail::tiled;

using Steps = Array<std::uint8_t>;

py::list arrays_by_channel(std::vector<Words> words) {
    py::list arrays;
    for (Words& own : words) arrays.append(to_array(std::move(own)));
    return arrays;
}

/// Runs `write(grid, extremes, moments)`, and returns the two arrays.
template <class Write>
py::tuple statistics(const py::array& values, const Mask& mask, const Write& write) {
    const GridView grid = view_of(values, mask);
    py::array extremes(values.dtype(), std::vector<Index>{1, 2, grid.channels});
    Array<double> moments(std::vector<Index>{grid.channels, 3});
    auto* const first = reinterpret_cast<Moments*>(moments.mutable_data());
    run(1, Py_None, [&](auto&) { write(grid, extremes.mutable_data(), first); });
    return py::make_tuple(extremes, moments);
}

// What the tiles are asked and what they answer are lists and arrays, so that they can go to other processes.

/// By channel, the members of Drawn.
py::list draw(const py::array& values, const Mask& mask, const Array<Index>& given_cells) {
    const GridView tile = view_of(values, mask);
    const std::vector<Index> cells = to_vector<Index>(given_cells);
    py::list rows;
    for (Drawn& drawn : run(1, Py_None, [&](auto&) { return draw_from_tile(tile, cells); }))
        rows.append(py::make_tuple(drawn.numbers, to_array(std::move(drawn.hits)),
                                   to_array(std::move(drawn.values))));
    return rows;
}

/// By channel, the members of Thinning.
using ThinningRows = std::vector<std::pair<Index, Index>>;

py::list thin(const py::array& values, const Mask& mask, const ThinningRows& rows) {
    const GridView tile = view_of(values, mask);
    std::vector<Thinning> thinnings;
    for (const auto& [first, stride] : rows) thinnings.push_back({first, stride});
    return arrays_by_channel(run(1, Py_None, [&](auto&) { return thin_tile(tile, thinnings); }));
}

py::list samples(const Sampler& sampler, const std::vector<std::vector<py::tuple>>& given,
                 const py::function& thin_tiles) {
    Sampler::ByTile<Drawn> drawn;
    for (const auto& rows : given) {
        drawn.emplace_back();
        for (const py::tuple& row : rows)
            drawn.back().push_back(
                {row[0].cast<Index>(), to_vector<std::int32_t>(row[1]), to_vector<std::uint64_t>(row[2])});
    }
    return arrays_by_channel(sampler.samples(drawn, [&](const Sampler::ByTile<Thinning>& thinnings) {
        std::vector<ThinningRows> rows(thinnings.size());
        for (std::size_t tile = 0; tile < rows.size(); ++tile) {
            for (const auto& [first, stride] : thinnings[tile]) rows[tile].emplace_back(first, stride);
        }
        Sampler::ByTile<Words> taken;
        for (const py::handle arrays : thin_tiles(rows)) taken.push_back(words_by_channel(arrays));
        return taken;
    }));
}

GroupRows rows_of(const Groups& groups) {
    GroupRows rows;
    for (const auto& [range, count] : groups) rows.emplace_back(range.low, range.high, count);
    return rows;
}

/// Whether the scale is linear, and what `values` answer to the questions that the survey leaves open.
std::pair<bool, AnswerRows> judge(const py::tuple& given, bool warns, const std::optional<py::array>& values,
                                  const Mask& mask) {
    const Survey survey = survey_of(given);
    const GridView tile = values ? view_of(*values, mask) : GridView{};
    return run(1, Py_None, [&](const Execution& execution) {
        Runner runner(warns ? execution : Execution{1, {}});
        const WholeScale whole(survey, runner, values ? &tile : nullptr);
        AnswerRows rows;
        for (const Answers& news : whole.news()) rows.emplace_back(rows_of(news.groups), news.leads);
        return std::pair(whole.is_linear(), rows);
    });
}

std::vector<GroupRows> merge_groups(const py::tuple& given) {
    const Survey survey = survey_of(given);
    Runner silent({1, {}});
    const WholeScale whole(survey, silent);
    std::vector<GroupRows> rows;
    for (const Groups& groups : whole.merged_groups()) rows.push_back(rows_of(groups));
    return rows;
}

py::tuple summarize_tile(const py::array& values, const Mask& mask, const std::optional<py::tuple>& given) {
    const std::optional<Survey> survey = given ? std::optional(survey_of(*given)) : std::nullopt;
    return statistics(values, mask, [&](const GridView& tile, auto*... out) {
        if (!survey) return summarize(tile, nullptr, out...);
        Runner silent({1, {}});
        const WholeScale whole(*survey, silent);
        summarize(tile, &whole, out...);
    });
}

const Moments* moments_of(const Array<double>& moments, Index count) {
    if (moments.size() != 3 * count) refuse("the moments are of another grid");
    return reinterpret_cast<const Moments*>(moments.data());
}

py::tuple combine_tiles(const py::array& extremes, const Array<double>& moments) {
    const Moments* const parts = moments_of(moments, extremes.size() / 2);
    return statistics(extremes, std::nullopt,
                      [&](const GridView& grid, auto*... out) { combine(grid, parts, out...); });
}

// An outline is stored as 32-bit words, followed by kMostRegions rows.
constexpr Index kOutlineWords = sizeof(Outline) / 4;

Index outline_length(Index channels) { return kOutlineWords + kMostRegions * (kFeatures + channels + 1); }

py::tuple build(const py::array& values, const Mask& mask, const std::vector<Index>& origin,
                const std::vector<Index>& shape, const py::tuple& survey, const Array<double>& moments,
                CurveOptions options, bool may_detach) {
    const GridView grid = view_of(values, mask);
    const Moments* const first = moments_of(moments, grid.channels);
    const Whole whole{shape, survey_of(survey), {first, first + grid.channels}};
    Array<std::int32_t> path(check_arguments(grid, options));
    Outline outline{};
    const RegionGraph regions = run(1, Py_None, [&](const Execution& execution) {
        options.execution = execution;
        return build_tile(grid, origin, whole, options, may_detach, path.mutable_data(), outline);
    });
    std::vector<std::uint32_t> words(outline_length(grid.channels));
    std::memcpy(words.data(), &outline, sizeof outline);
    std::memcpy(&words[kOutlineWords], regions.rows.data(), 4 * regions.rows.size());
    return py::make_tuple(path, Array<std::uint32_t>(static_cast<Index>(words.size()), words.data()));
}

py::list splice_tiles(const std::vector<Array<std::uint32_t>>& stored, const std::vector<Index>& counts,
                      double alpha) {
    const Index floats = stored.at(0).size() - kOutlineWords;
    std::vector<Outline> outlines(stored.size());
    RegionGraph graph(static_cast<int>(floats / kMostRegions) - kFeatures);
    graph.rows.resize(stored.size() * floats);
    for (std::size_t tile = 0; tile < stored.size(); ++tile) {
        std::memcpy(&outlines[tile], stored[tile].data(), sizeof(Outline));
        std::memcpy(&graph.rows[tile * floats], stored[tile].data(kOutlineWords), 4 * floats);
    }
    py::list pieces;
    for (const auto& [tile, first, length, backwards] : splice(outlines, std::move(graph), counts, alpha))
        pieces.append(py::make_tuple(tile, first, length, backwards));
    return pieces;
}

Steps encode(const Array<std::int32_t>& path, const Strides& strides) {
    Steps steps(path.size() / 2);
    run(1, Py_None, [&](auto&) { encode_steps(path.data(), path.size(), strides, steps.mutable_data()); });
    return steps;
}

void decode(const Steps& steps, const Strides& strides, Index start, Index first, py::array& out) {
    if (out.ndim() != 1 || out.itemsize() < 4 || first < 0 || (first + out.size()) / 2 > steps.size())
        refuse("the cells asked for are not on the path");
    const auto write = [&](auto* cells) {
        const py::gil_scoped_release released;
        decode_steps(steps.data(), strides, start, first, out.size(), cells,
                     out.strides(0) / Index{sizeof *cells});
    };
    if (out.itemsize() == 8) return write(static_cast<std::int64_t*>(out.mutable_data()));
    write(static_cast<std::int32_t*>(out.mutable_data()));
}

TileInGrid place_tile(const std::vector<Index>& origin, const std::vector<Index>& sides,
                      const std::vector<Index>& shape) {
    check_shape(shape, Index{1} << 50);
    check_shape(sides, std::numeric_limits<std::int32_t>::max());
    return {{to_vec3(origin, 0), to_vec3(sides, 1)}, to_vec3(shape, 1)};
}

template <class Order>
Array<std::int32_t> to_tile(const TileInGrid& place, const Array<Order>& cells) {
    Array<std::int32_t> within(cells.size());
    run(1, Py_None,
        [&, out = within.mutable_data()](auto&) { place.to_tile(cells.data(), cells.size(), out); });
    return within;
}

py::array encode_path(const PathCoder& coder, const Array<std::int32_t>& path, const Mask& kept) {
    if (path.size() != coder.cells() || (kept && kept->size() != coder.cells()))
        refuse("the path and the mask must have the tile's size");
    const auto* const flags = kept ? reinterpret_cast<const std::uint8_t*>(kept->data()) : nullptr;
    return to_array(run(1, Py_None, [&](auto&) { return coder.encode(path.data(), flags); }));
}

const std::uint8_t* bytes_of(const PathCoder& coder, const Steps& encoded) {
    if (encoded.size() != coder.bytes()) refuse("the encoded path has another size than the tile's");
    return encoded.data();
}

void decode_path(const PathCoder& coder, const Steps& encoded, Index first, py::array& out) {
    if (out.ndim() != 1 || out.itemsize() < 4) refuse("the cells must be a row of int32 or int64");
    const auto write = [&, bytes = bytes_of(coder, encoded)](auto* cells) {
        const py::gil_scoped_release released;
        coder.decode(bytes, first, out.size(), cells, out.strides(0) / Index{sizeof *cells});
    };
    if (out.itemsize() == 8) return write(static_cast<std::int64_t*>(out.mutable_data()));
    write(static_cast<std::int32_t*>(out.mutable_data()));
}

Index count_kept(const PathCoder& coder, const Steps& encoded, Index begin, Index end) {
    if (begin < 0 || begin > end || end > coder.cells()) refuse("the stretch is not on the tile's path");
    return coder.count_kept(bytes_of(coder, encoded), begin, end);
}

}  // namespace

void register_tiled(py::module_& module) {
    module.def("summarize_tile", &summarize_tile);
    py::class_<Sampler>(module, "Sampler")
        .def(py::init<std::vector<Index>, std::vector<Index>, std::vector<Index>, Scale>())
        .def("cells_of", [](const Sampler& sampler, Index tile) { return to_array(sampler.cells_of(tile)); })
        .def("samples", &samples);
    module.def("draw_from_tile", &draw);
    module.def("thin_tile", &thin);
    module.def("judge_scale", &judge);
    module.def("merge_groups", &merge_groups);
    module.def("combine_tiles", &combine_tiles);
    module.def("outline_length", &outline_length);
    module.def("build_tile", &build);
    module.def("splice_tiles", &splice_tiles);
    py::class_<TileInGrid>(module, "TileInGrid")
        .def(py::init(&place_tile))
        .def("to_tile", &to_tile<std::int32_t>)
        .def("to_tile", &to_tile<std::int64_t>);
    py::class_<PathCoder>(module, "PathCoder")
        .def(py::init<const TileInGrid&, Index, bool, Index>())
        .def_property_readonly("nbytes", &PathCoder::bytes)
        .def("encode", &encode_path)
        .def("decode", &decode_path)
        .def("count_kept", &count_kept);
    module.def("encode_steps", &encode);
    module.def("decode_steps", &decode);
}

}  // namespace ddsfc::bindings
