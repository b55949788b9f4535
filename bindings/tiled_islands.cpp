// Terraces and features of a grid in tiles: what the tasks call, and what directs them.
//
// Plans, trees, tables and pieces are bytes in Python, so that they can go to other processes.
#include "grid/arguments.hpp"
#include "support/feature_tables.hpp"
#include "support/survey.hpp"
#include "terraces/features.hpp"
#include "terraces/tiled/curve.hpp"
#include "terraces/tiled/features.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail;
using namespace detail::tiled;

using Labels = Array<std::int32_t>;

/// Returns `work()`, run without the GIL.
template <class Work>
auto released(const Work& work) {
    const py::gil_scoped_release release;
    return work();
}

template <class T>
std::vector<T> list_of(std::string_view bytes) {
    std::vector<T> list;
    from_bytes(bytes, list);
    return list;
}

/// Pieces are rows of their four members.
std::vector<TilePiece> pieces_of(const Labels& rows) {
    const auto* const first = reinterpret_cast<const TilePiece*>(rows.data());
    return {first, first + rows.size() / 4};
}

Labels rows_of(const std::vector<TilePiece>& pieces) {
    return Labels({static_cast<Index>(pieces.size()), Index{4}},
                  reinterpret_cast<const std::int32_t*>(pieces.data()));
}

/// The plan, whether it is that of the blocks, each tile's table, and the number of a tile that has only one.
py::tuple to_tuple(const Numbering& numbering) {
    py::list tables, only;
    for (const TileTable& table : numbering.tables) {
        tables.append(py::bytes(to_bytes(table)));
        const auto differs = [&](const TableEntry& entry) { return entry.number != table[0].number; };
        only.append(std::any_of(table.begin(), table.end(), differs) ? std::nullopt
                                                                     : std::optional(table.at(0).number));
    }
    return py::make_tuple(py::bytes(numbering.plan.encoded()), numbering.plan.is_of_blocks, tables, only);
}

/// Python's TiledField. Only the thread that made it uses it, with or without the GIL.
class PythonReader final : public TileReader {
public:
    explicit PythonReader(py::object field)
        : field_(std::move(field)),
          survey_(survey_of(field_.attr("survey"))),
          tiles_(static_cast<Index>(py::len(field_.attr("tiling")))),
          has_gaps_(field_.attr("has_gaps").cast<bool>()) {}

    PythonReader(PythonReader&&) = delete;

    ~PythonReader() override {
        const PyGILState_STATE state = PyGILState_Ensure();
        field_ = row_ = {};
        PyGILState_Release(state);
    }

    Index tiles() const override { return tiles_; }
    const Survey& survey() const override { return survey_; }
    bool has_gaps() const override { return has_gaps_; }

    GridView read_cells(const std::vector<Index>& cells) override {
        const py::gil_scoped_acquire gil;
        row_ = field_.attr("read_cells")(to_array(cells));
        const auto [values, mask] = row_.cast<std::pair<py::array, Mask>>();
        return view_of(values, mask);
    }

    std::vector<Index> known_cells(Index stride) override {
        const py::gil_scoped_acquire gil;
        return to_vector<Index>(field_.attr("known_cells")(stride));
    }

    std::vector<float> smooth_cells(const TilePlan& plan, const std::vector<Index>& cells) override {
        const py::gil_scoped_acquire gil;
        return to_vector<float>(field_.attr("smooth_cells")(py::bytes(plan.encoded()), to_array(cells)));
    }

    std::unique_ptr<TileReader> read_blocks(double tolerance) override {
        const py::gil_scoped_acquire gil;
        return std::make_unique<PythonReader>(field_.attr("read_blocks")(tolerance));
    }

    PartialTree find_islands(const TilePlan& plan) override {
        const py::gil_scoped_acquire gil;
        return PartialTree::decoded(field_.attr("find_islands")(py::bytes(plan.encoded())).cast<Bytes>());
    }

    std::vector<Bytes> measure(const Numbering& numbering, const std::vector<std::int8_t>& signs) override {
        const py::gil_scoped_acquire gil;
        return field_.attr("measure")(to_tuple(numbering), to_array(signs)).cast<std::vector<Bytes>>();
    }

private:
    py::object field_, row_;  ///< They hold the arrays behind the survey and behind the latest cells.
    Survey survey_;
    Index tiles_;
    bool has_gaps_;
};

/// Returns `work(terrain, reader, runner)` for Python's TiledField. The survey has warned of fill values.
template <class Options, class Work>
auto direct(const py::object& field, const Options& options, const Work& work) {
    PythonReader reader(field);
    GridView grid = reader.survey().extremes;
    grid.shape = field.attr("tiling").attr("shape").cast<std::vector<Index>>();
    grid.strides.clear();
    check_axes(grid, options.spacing, options.periodic);
    const Terrain terrain(grid, options.spacing, options.periodic, nullptr);
    return run(0, Py_None, [&](Execution execution) {
        execution.warn = {};
        Runner runner(execution);
        return work(terrain, reader, runner);
    });
}

py::dict features_in_tiles(const py::object& field, const FeatureOptions& options) {
    TiledFeatures found =
        direct(field, options, [&](const Terrain& terrain, TileReader& reader, Runner& runner) {
            return find_features(terrain, reader, options, runner);
        });
    py::dict result = to_dict(std::move(found.table));
    result["labels"] = py::make_tuple(to_tuple(found.labels), to_array(std::move(found.renumbering)));
    return result;
}

py::dict tree_in_tiles(const py::object& field, const FeatureOptions& options) {
    auto [tree, numbering] =
        direct(field, options, [&](const Terrain& terrain, TileReader& reader, Runner& runner) {
            return find_island_tree(terrain, reader, options, runner);
        });
    py::dict result = to_dict(std::move(tree));
    result["islands"] = to_tuple(numbering);
    return result;
}

py::tuple lay_out(const py::object& field, const py::function& count_tiles, const CurveOptions& options,
                  Index length) {
    const auto count = [&](const Numbering& numbering) {
        const py::gil_scoped_acquire gil;
        std::vector<std::vector<TilePiece>> by_tile;
        for (const py::handle rows : count_tiles(to_tuple(numbering)))
            by_tile.push_back(pieces_of(rows.cast<Labels>()));
        return by_tile;
    };
    TiledLayout layout =
        direct(field, options, [&](const Terrain& terrain, TileReader& reader, Runner& runner) {
            return lay_out_tiles(terrain, reader, count, length, options.levels, runner);
        });
    return py::make_tuple(to_tuple(layout.terraces), rows_of(layout.pieces),
                          to_array(std::move(layout.tiles)));
}

/// The arguments that all tasks on a tile's values share, which Python passes as one tuple.
class GivenTile {
public:
    explicit GivenTile(const py::tuple& given)
        : survey_(survey_of(given[0])),
          place_(given[1].cast<TileInGrid>()),
          array_(py::array::ensure(given[2], py::array::c_style)),
          mask_(given[3].cast<Mask>()),
          values_(view_of(array_, mask_)) {}

    TileValues operator*() const { return {place_, values_, survey_}; }
    const TileInGrid& place() const { return place_; }

private:
    Survey survey_;
    TileInGrid place_;
    py::array array_;
    Mask mask_;
    GridView values_;
};

py::array means_of(const py::tuple& given, double tolerance) {
    const GivenTile tile(given);
    Array<float> means(volume(Lattice(shape_of(tile.place().tile.sides)).blocks));
    released([&, out = means.mutable_data()] { average_tile(*tile, tolerance, out); });
    return std::move(means);
}

/// The tile's tree and, if the plan is that of a curve, its pieces and its trace.
py::tuple search_tile(const py::tuple& given, std::string_view encoded, std::int32_t number) {
    const GivenTile tile(given);
    const auto [tree, traced] = released([&] {
        const TilePlan plan = TilePlan::decoded(encoded);
        const TileIslands found(plan, *tile);
        Runner runner({1, {}});
        const IslandMap::Ids ids = found.map->number_items(runner);
        return std::pair(tree_of_tile(plan, tile.place(), number, found, ids).encoded(),
                         plan.span_length > 0 ? trace_tile(plan, tile.place(), found, ids) : TracedTile{});
    });
    return py::make_tuple(py::bytes(tree), py::bytes(traced.pieces), py::bytes(traced.trace));
}

py::bytes join_trees(std::string_view plan, std::string_view first, std::string_view second) {
    return released([&] {
        std::vector<PartialTree> parts;
        for (const std::string_view part : {first, second}) parts.push_back(PartialTree::decoded(part));
        return join(TilePlan::decoded(plan), std::move(parts)).encoded();
    });
}

Labels number_tile(const py::tuple& given, std::string_view encoded, std::string_view table) {
    const GivenTile tile(given);
    const TilePlan plan = TilePlan::decoded(encoded);
    Labels numbers(plan.cells_of(tile.place().tile).cells());
    released(
        [&, out = numbers.mutable_data()] { number_cells(plan, *tile, list_of<TableEntry>(table), out); });
    return numbers;
}

GridView labelled_view(const py::array& values, const Mask& mask, const Labels& labels) {
    GridView layer = view_of(values, mask);
    if (labels.size() != check_grid(layer)) refuse("the labels have another size");
    return layer;
}

py::bytes measure_places(const TileInGrid& place, const py::array& values, const std::vector<int>& periodic,
                         const Labels& labels, const Array<std::int8_t>& signs) {
    const GridView layer = labelled_view(values, std::nullopt, labels);
    check_axes(layer, {}, periodic);
    return released([&, own = to_vector<std::int8_t>(signs)] {
        return measure_tile(place, layer, periodic, labels.data(), own);
    });
}

py::bytes measure_layer(const py::array& values, const Mask& mask, const Labels& labels, Index features) {
    const GridView layer = labelled_view(values, mask, labels);
    return with_runner(1, Py_None, [&](Runner& runner) {
        return to_bytes(measure_values(layer, labels.data(), features, runner));
    });
}

/// `renumbering` is as in TiledFeatures.
py::dict add_up_layer(const std::vector<std::string_view>& by_tile,
                      const std::vector<std::int32_t>& renumbering) {
    Shares<ValueMoments> shares;
    for (const std::string_view bytes : by_tile) {
        for (const auto& [feature, moments] : list_of<Share<ValueMoments>>(bytes)) {
            if (const Index label = renumbering.at(feature + 1); label > 0)
                shares.push_back({label - 1, moments});
        }
    }
    return to_dict(statistics_of(add_up(shares, *std::max_element(renumbering.begin(), renumbering.end()))));
}

template <class Order>
void write_pieces(std::string_view plan, const TileInGrid& place, std::string_view trace,
                  std::string_view table, const Labels& rows, Array<Order>& cells) {
    const std::vector<TilePiece> pieces = pieces_of(rows);
    Index count = 0;
    for (const TilePiece& piece : pieces) count += piece.cells;
    if (count != cells.size()) refuse("the pieces have another number of cells");
    released([&, out = cells.mutable_data()] {
        write_tile(TilePlan::decoded(plan), place, trace, list_of<TableEntry>(table), pieces, out);
    });
}

}  // namespace

void register_tiled_islands(py::module_& module) {
    module.def("check_feature_options", &check_feature_options);
    module.def("usual_sample", [](const std::vector<Index>& shape) {
        check_shape(shape, Index{1} << 50);
        return to_array(
            usual_sample(Terrain(grid_view(static_cast<const float*>(nullptr), shape), {}, {}, nullptr)));
    });
    module.def("features_in_tiles", &features_in_tiles);
    module.def("island_tree_in_tiles", &tree_in_tiles);
    module.def("lay_out_tiles", &lay_out);

    module.def("halo_of", [](std::string_view plan) { return shape_of(TilePlan::decoded(plan).halo()); });
    module.def("known_cells", [](const py::tuple& given, Index stride) {
        const GivenTile tile(given);
        return to_array(released([&] { return known_cells(*tile, std::max<Index>(stride, 1)); }));
    });
    module.def("average_tile", &means_of);
    module.def("smooth_in_tile",
               [](const py::tuple& given, std::string_view plan, const Array<Index>& cells) {
                   const GivenTile tile(given);
                   return to_array(released([&, own = to_vector<Index>(cells)] {
                       return smooth_in_tile(TilePlan::decoded(plan), *tile, own);
                   }));
               });
    module.def("search_tile", &search_tile);
    module.def("join_trees", &join_trees);
    module.def("number_tile", &number_tile);
    module.def("measure_places", &measure_places);
    module.def("measure_layer", &measure_layer);
    module.def("add_up_layer", &add_up_layer);
    module.def("count_pieces", [](std::string_view pieces, std::string_view table) {
        return rows_of(released([&] { return count_tile(pieces, list_of<TableEntry>(table)); }));
    });
    module.def("write_pieces", &write_pieces<std::int32_t>, py::arg(), py::arg(), py::arg(), py::arg(),
               py::arg(), py::arg().noconvert());
    module.def("write_pieces", &write_pieces<std::int64_t>, py::arg(), py::arg(), py::arg(), py::arg(),
               py::arg(), py::arg().noconvert());
}

}  // namespace ddsfc::bindings
