// Copying arrays of any layout faster than NumPy does: along a curve and back, and into C order.
#include <cstring>

#include "common/checks.hpp"
#include "common/simd.hpp"
#include "common/transpose.hpp"
#include "grid/lattice.hpp"
#include "support/grid_view.hpp"

namespace ddsfc::bindings {
namespace {

using detail::Vec3;

/// Where the cells of a grid of up to three axes lie, in bytes.
struct Layout {
    Vec3 sides{1, 1, 1};
    Vec3 steps{};

    /// Of the axes of `array` from `first` on.
    Layout(const py::array& array, py::ssize_t first) {
        if (array.ndim() <= first || array.ndim() > first + 3) detail::refuse("a grid must have 1 to 3 axes");
        for (py::ssize_t axis = 0; axis < array.ndim() - first; ++axis) {
            sides[axis] = array.shape(array.ndim() - 1 - axis);
            steps[axis] = array.strides(array.ndim() - 1 - axis);
        }
    }

    bool is_flat() const {
        return (sides[1] == 1 || steps[1] == steps[0] * sides[0]) &&
               (sides[2] == 1 || steps[2] == steps[0] * sides[0] * sides[1]);
    }

    /// Doubles divide exactly here, and unlike integers they do it several at once.
    template <class Order>
    void locate(const Order* cells, Index count, Index* offsets) const {
        const auto real = [](Index number) { return static_cast<double>(number); };
        const double per_row = 1 / real(sides[0]), per_layer = 1 / real(sides[0] * sides[1]);
        const double x_step = real(steps[0]), row_step = real(steps[1] - steps[0] * sides[0]),
                     layer_step = real(steps[2] - steps[1] * sides[1]);
        constexpr double kRounder = 0x1.8p52;  // Adding it leaves a whole number in the low bits.
        for (Index i = 0; i < count; ++i) {
            const auto cell = static_cast<double>(cells[i]);
            const auto row = static_cast<Order>((cell + 0.5) * per_row),
                       layer = static_cast<Order>((cell + 0.5) * per_layer);
            const double offset =
                cell * x_step + static_cast<double>(row) * row_step + static_cast<double>(layer) * layer_step;
            offsets[i] = detail::bit_cast<Index>(offset + kRounder) - detail::bit_cast<Index>(kRounder);
        }
    }
};

template <class Order>
void check_cells(const Order* order, Index count, Index cells) {
    if (!detail::are_all_below(order, count, cells))
        throw std::out_of_range("the order has a cell outside the grid");
}

/// Calls `copy(i, item(i))` for each i below `count`. The processor cannot foresee where a curve goes, so it
/// is told of the items ahead.
template <class Item, class Copy>
void along_curve(Index count, Item item, Copy copy) {
    constexpr Index kAhead = 128;
    Index i = 0;
    for (; i + kAhead < count; ++i) {
        detail::prefetch(item(i + kAhead));
        copy(i, item(i));
    }
    for (; i < count; ++i) copy(i, item(i));
}

/// Calls `copy(size, grid, first, count)` on all threads, for runs that cover the places of each grid. `size`
/// is the items' as a constant.
template <class Copy>
void copy_in_runs(Index item_size, Index grids, Index length, const Copy& copy) {
    const auto with_size = [&](auto size) {
        const auto copy_range = [&](Index begin, Index end) {
            while (begin < end) {
                const Index count = std::min(end - begin, length - begin % length);
                copy(size, begin / length, begin % length, count);
                begin += count;
            }
        };
        run(0, Py_None, [&](const Execution& how) {
            detail::Runner(how).for_ranges(grids * length, 1 << 19, copy_range);
        });
    };
    if (item_size == 1) return with_size(std::integral_constant<Index, 1>{});
    if (item_size == 2) return with_size(std::integral_constant<Index, 2>{});
    if (item_size == 4) return with_size(std::integral_constant<Index, 4>{});
    if (item_size == 8) return with_size(std::integral_constant<Index, 8>{});
    detail::refuse("items must be 1, 2, 4 or 8 bytes long");
}

template <Index kSize, class Order>
void copy_items(const std::byte* grid, const Layout& layout, const Order* order, Index count,
                std::byte* out) {
    check_cells(order, count, detail::volume(layout.sides));
    const auto copy_to = [](std::byte* to) {
        return [to](Index i, const std::byte* item) { std::memcpy(to + i * kSize, item, kSize); };
    };
    if (layout.is_flat()) {
        const auto item = [=, step = layout.steps[0]](Index i) { return grid + order[i] * step; };
        return along_curve(count, item, copy_to(out));
    }
    constexpr Index kRun = 2048;
    std::array<Index, kRun> offsets;
    for (Index first = 0; first < count; first += kRun) {
        const Index length = std::min(kRun, count - first);
        detail::vectorized(
            [&layout, run = order + first, length, to = offsets.data()] { layout.locate(run, length, to); });
        along_curve(
            length, [&offsets, grid](Index i) { return grid + offsets[i]; }, copy_to(out + first * kSize));
    }
}

/// The values of each of `grids`, which lie along the first axis, in the cells of `order`.
template <class Order>
py::array take(const py::array& grids, const py::array_t<Order, py::array::c_style>& order) {
    const Layout layout(grids, 1);
    const Index grid_step = grids.strides(0), length = order.size();
    py::array result(grids.dtype(), {grids.shape(0), order.size()});
    const auto* source = static_cast<const std::byte*>(grids.data());
    auto* target = static_cast<std::byte*>(result.mutable_data());
    const Order* cells = order.data();
    copy_in_runs(grids.itemsize(), grids.shape(0), length,
                 [&](auto size, Index grid, Index first, Index count) {
                     copy_items<decltype(size)::value>(source + grid * grid_step, layout, cells + first,
                                                       count, target + (grid * length + first) * size);
                 });
    return result;
}

/// The inverse, into flat grids. Both arrays are contiguous, and have the same leading axes.
template <class Order>
void put(const py::array& values, const py::array_t<Order, py::array::c_style>& order, py::array& grids) {
    const Index length = order.size(), rows = values.size() / std::max<Index>(length, 1);
    const Index cells = grids.size() / std::max<Index>(rows, 1);
    if ((values.flags() & grids.flags() & py::array::c_style) == 0 || values.itemsize() != grids.itemsize())
        detail::refuse("the values and the grids must be contiguous, and of one type");
    const auto* source = static_cast<const std::byte*>(values.data());
    auto* target = static_cast<std::byte*>(grids.mutable_data());
    const Order* all = order.data();
    copy_in_runs(values.itemsize(), rows, length, [=](auto size, Index grid, Index first, Index count) {
        const Order* run = all + first;
        const std::byte* from = source + (grid * length + first) * size;
        std::byte* to = target + grid * cells * size;
        check_cells(run, count, cells);
        along_curve(
            count, [=](Index i) { return to + run[i] * size; },
            [=](Index i, std::byte* item) { std::memcpy(item, from + i * size, size); });
    });
}

/// A copy in C order of an aligned grid in native byte order.
py::array in_c_order(const py::array& grid) {
    const Scalar scalar = scalar_of(grid.dtype());
    const Index size = grid.itemsize();
    Layout layout(grid, 0);
    for (Index& step : layout.steps) step /= size;
    const Vec3 to{1, layout.sides[0], layout.sides[0] * layout.sides[1]};
    py::array result(grid.dtype(), std::vector<py::ssize_t>(grid.shape(), grid.shape() + grid.ndim()));
    if (result.size() == 0) return result;
    const auto* source = static_cast<const std::byte*>(grid.data());
    auto* target = static_cast<std::byte*>(result.mutable_data());
    const auto chunks = detail::Chunks::deep(layout.sides, 1 << 17, 64);
    run(0, Py_None, [&](const Execution& how) {
        detail::Runner(how).for_each(chunks.size(), [&](Index i, int) {
            const detail::Box box = chunks[i];
            detail::copy_box(scalar, box.sides, source + size * detail::dot(box.origin, layout.steps),
                             layout.steps, target + size * detail::dot(box.origin, to), to);
        });
    });
    return result;
}

}  // namespace

void register_gather(py::module_& module) {
    module.def("take", &take<std::int32_t>, py::arg("grids"), py::arg("order").noconvert());
    module.def("take", &take<std::int64_t>, py::arg("grids"), py::arg("order").noconvert());
    module.def("put", &put<std::int32_t>, py::arg("values"), py::arg("order").noconvert(), py::arg("grids"));
    module.def("put", &put<std::int64_t>, py::arg("values"), py::arg("order").noconvert(), py::arg("grids"));
    module.def("in_c_order", &in_c_order);
}

}  // namespace ddsfc::bindings
