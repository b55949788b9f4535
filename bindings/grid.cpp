// Curves over whole grids, and the table of methods.
#include "common/labels.hpp"
#include "common/loop_times.hpp"
#include "grid/arguments.hpp"
#include "grid/methods.hpp"
#include "support/arrays.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using Indices = std::vector<Index>;
using Labels = std::optional<py::array_t<std::int32_t, py::array::c_style>>;
using detail::MethodRow;

CurveOptions make_options(const std::string& name, double alpha, Indices block_size, Indices start,
                          std::optional<std::uint64_t> seed, std::vector<double> spacing,
                          std::vector<int> periodic, Scale scale, int levels) {
    CurveOptions options{Method::automatic,
                         alpha,
                         std::move(block_size),
                         std::move(start),
                         seed,
                         {},
                         nullptr,
                         std::move(spacing),
                         std::move(periodic),
                         scale,
                         levels};
    for (const MethodRow& row : detail::methods()) {
        if (row.name == name) options.method = row.method;
    }
    return options;
}

void set_labels(CurveOptions& options, const GridView& grid, const Labels& labels) {
    if (labels && labels->size() != detail::check_grid(grid)) detail::refuse("the labels have another size");
    options.labels = labels ? labels->data() : nullptr;
}

std::string check(const py::array& values, const Mask& mask, CurveOptions options, const Labels& labels) {
    const GridView grid = view_of(values, mask);
    set_labels(options, grid, labels);
    detail::check_arguments(grid, options);
    return detail::row_of(choose_method(grid, options)).name;
}

template <class Order>
Index write_curve(const py::array& values, const Mask& mask, CurveOptions options,
                  py::array_t<Order, py::array::c_style>& order, int threads, const py::object& progress,
                  const Labels& labels) {
    const GridView grid = view_of(values, mask);
    set_labels(options, grid, labels);
    if (order.size() != detail::check_grid(grid)) detail::refuse("the order has another size");
    options.execution = interruptible(threads, progress);
    Order* const out = order.mutable_data();
    const py::gil_scoped_release released;
    return curve(grid, options, out);
}

template <class Order>
void define_curve(py::module_& module) {
    module.def("curve", &write_curve<Order>, py::arg("values"), py::arg("mask"), py::arg("options"),
               py::arg("order").noconvert(), py::arg("threads"), py::arg("progress"), py::arg("labels"));
}

py::array classes_of(const py::array& labels, const Mask& kept) {
    if ((labels.flags() & py::array::c_style) == 0 || (kept && kept->size() != labels.size()))
        detail::refuse("the labels must be contiguous, and as many as the mask's flags");
    const auto* const flags = kept ? reinterpret_cast<const std::uint8_t*>(kept->data()) : nullptr;
    return to_array(detail::with_type(scalar_of(labels.dtype()), [&](auto type) {
        return detail::label_classes(static_cast<const decltype(type)*>(labels.data()), labels.size(), flags);
    }));
}

Index count_parts(const Indices& shape, const Mask& kept, const Labels& labels) {
    const detail::Box32 grid = detail::grid_box(shape);
    if ((kept && kept->size() != grid.cells()) || (labels && labels->size() != grid.cells()))
        detail::refuse("the mask and the labels must have the grid's size");
    return detail::most_parts(grid, kept ? reinterpret_cast<const std::uint8_t*>(kept->data()) : nullptr,
                              labels ? labels->data() : nullptr);
}

std::vector<std::pair<double, double>> time_loops(const py::function& work) {
    std::vector<std::pair<double, double>> times;
    for (const detail::LoopTime& time : detail::time_loops([&] { work(); }))
        times.emplace_back(time.all_tasks, time.longest_task);
    return times;
}

}  // namespace

void register_grid(py::module_& module) {
    py::class_<MethodRow>(module, "Method")
        .def_readonly("name", &MethodRow::name)
        .def_readonly("summary", &MethodRow::summary)
        .def_readonly("options", &MethodRow::options)
        .def_readonly("jumps", &MethodRow::jumps)
        .def_readonly("bytes", &MethodRow::bytes)
        .def_readonly("channel_bytes", &MethodRow::channel_bytes)
        .def_property_readonly("is_data_driven",
                               [](const MethodRow& row) { return !row.as<detail::FixedCurve>(); })
        .def_property_readonly(
            "has_cycle", [](const MethodRow& row) { return row.as<detail::SpanningTree>() != nullptr; });
    module.def("methods", &detail::methods);
    py::class_<CurveOptions>(module, "CurveOptions")
        .def(py::init(&make_options))
        .def_readonly("spacing", &CurveOptions::spacing)
        .def_readonly("periodic", &CurveOptions::periodic);
    module.def("check", &check, py::arg("values"), py::arg("mask"), py::arg("options"),
               py::arg("labels") = py::none());
    module.def("label_classes", &classes_of);
    module.def("most_parts", &count_parts);
    module.def("time_loops", &time_loops);
    define_curve<std::int32_t>(module);
    define_curve<std::int64_t>(module);
}

}  // namespace ddsfc::bindings
