// A chart's background, the region of the largest difference, the cells that a reduced view shows, and the
// forms in which a page holds its data.

#include "display/background.hpp"
#include "display/difference.hpp"
#include "display/packing.hpp"
#include "display/seeds.hpp"
#include "display/thinning.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"
#include "support/sides.hpp"

namespace ddsfc::bindings {
namespace {

using namespace detail;
using namespace detail::display;
using Indices = std::vector<Index>;

Indices shape_of(const py::array& array) { return {array.shape(), array.shape() + array.ndim()}; }

/// `bands` has the shape (layer, 2, column), and `limits` an entry for each layer.
py::object axis_of(const Converted<double>& bands, const std::vector<std::pair<double, double>>& limits,
                   const Converted<Index>& edges) {
    const Index columns = edges.size() - 1;
    if (columns < 1 || shape_of(bands) != Indices{static_cast<Index>(limits.size()), 2, columns})
        refuse("each layer must have limits, and a band with two ends in each column");
    std::vector<MiddleBand> layers;
    for (const auto& [least, greatest] : limits) {
        const double *low = bands.data(layers.size()), *high = low + columns;
        layers.push_back({{low, high}, {high, high + columns}, {least, greatest}});
    }
    auto axis = shrunk_axis(layers, {edges.data(), edges.data() + edges.size()});
    if (!axis) return py::none();
    return py::make_tuple(to_array(axis->positions), to_array(axis->shares),
                          to_array(axis->is_background).view("bool"));
}

Differences differences_of(const Converted<double>& values) {
    if (values.ndim() == 0 || values.size() == 0) refuse("the differences must be an array of cells");
    return {values.data(), shape_of(values)};
}

py::array region_of(const Converted<double>& values) {
    const Differences field = differences_of(values);
    py::array_t<bool> region(field.shape);
    run(1, Py_None, [&, flags = region.mutable_data()](auto&) { mark_largest_region(field, flags); });
    return region;
}

Vec3 sides_of(const Indices& shape) {
    check_shape(shape, std::numeric_limits<Index>::max());
    return to_vec3(shape, 1);
}

Values values_of(const py::array& array, Index size) {
    if ((array.flags() & py::array::c_style) == 0 || array.size() != size)
        refuse("the values must be contiguous, and fill their box");
    return {array.data(), scalar_of(array.dtype())};
}

py::array summary_of(const py::array& box, const Indices& bin) {
    const Vec3 sides = sides_of(shape_of(box)), bin_sides = sides_of(bin);
    const Vec3 counts = count_bins(sides, bin_sides);
    Indices shape(counts.rend() - box.ndim(), counts.rend());
    shape.insert(shape.begin(), 3);
    py::array summary(box.dtype(), shape);
    run(1, Py_None, [&, values = values_of(box, box.size()), out = summary.mutable_data()](auto&) {
        summarize_bins(values, sides, bin_sides, out);
    });
    return summary;
}

py::tuple choose(Thinner& thinner, const Indices& corner, const std::vector<py::array>& boxes) {
    const Box box{to_vec3(corner, 0), sides_of(shape_of(boxes.at(0)))};
    std::vector<Values> layers;
    layers.reserve(boxes.size());
    for (const py::array& values : boxes) layers.push_back(values_of(values, box.cells()));
    Thinner::Moves moves = run(1, Py_None, [&](auto&) { return thinner.choose(box, layers); });
    return py::make_tuple(to_array(std::move(moves.bins)), to_array(std::move(moves.cells)));
}

py::array codes_of(const py::array& array, double step, double first, int threads) {
    const Values values = values_of(array, array.size());
    py::array_t<std::uint16_t> codes(array.size());
    with_runner(threads, Py_None, [&, count = array.size(), out = codes.mutable_data()](Runner& runner) {
        round_to_codes(values, count, step, first, out, runner);
    });
    return codes;
}

/// A row of bytes for each byte of an item. Unless `row` is 0, they are those of the residuals.
py::array planes_of(const py::array& array, Index row, int threads) {
    const Values values = values_of(array, array.size());
    py::array_t<std::uint8_t> planes({array.itemsize(), array.size()});
    with_runner(threads, Py_None, [&, count = array.size(), out = planes.mutable_data()](Runner& runner) {
        row == 0 ? split_bytes(values, count, out, runner) : split_residuals(values, count, row, out, runner);
    });
    return planes;
}

py::tuple phrases(const Converted<std::int32_t>& order, int threads) {
    Phrases found =
        with_runner(threads, Py_None, [cells = order.data(), length = order.size()](Runner& runner) {
            return phrases_of(cells, length, runner);
        });
    return py::make_tuple(to_array(std::move(found.repeats)), to_array(std::move(found.moves)));
}

py::object seeds(const py::array& innermost, const py::array& values, Indices parent, std::vector<int> sign,
                 Index missing) {
    const Vec3 sides = sides_of(shape_of(innermost));
    const Values islands = values_of(innermost, volume(sides)), numbers = values_of(values, volume(sides));
    const SeededTree tree{std::move(parent), std::move(sign), missing};
    auto found = run(1, Py_None, [&](auto&) { return seeds_of(tree, sides, islands, numbers); });
    if (!found) return py::none();
    return to_array(std::move(*found));
}

}  // namespace

void register_display(py::module_& module) {
    module.def("shrunk_axis", &axis_of);
    module.def("largest_region", &region_of);
    module.def("largest_difference", [](const Converted<double>& values) {
        return run(1, Py_None, [field = differences_of(values)](auto&) { return largest_difference(field); });
    });
    module.def("summarize_bins", &summary_of);
    module.def("round_to_codes", &codes_of);
    module.def("byte_planes", &planes_of);
    module.def("phrases", &phrases);
    module.def("island_seeds", &seeds);
    py::class_<Thinner>(module, "Thinner")
        .def(py::init(
            [](const Indices& grid, const Indices& bin) { return Thinner(sides_of(grid), sides_of(bin)); }))
        .def("add_layer",
             [](Thinner& thinner, const py::array& summary) {
                 const Values values = values_of(summary, 3 * volume(thinner.bin_counts()));
                 run(1, Py_None, [&](auto&) { thinner.add_layer(values); });
             })
        .def("choosers", [](const Thinner& thinner) { return to_array(thinner.choosers()); })
        .def("choose", &choose)
        .def("cells", [](const Thinner& thinner) { return to_array(thinner.cells()); });
}

}  // namespace ddsfc::bindings
