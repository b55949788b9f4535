#include "segments/gathered.hpp"

#include "graph/arguments.hpp"
#include "measures/pieces.hpp"
#include "segments/neighbours.hpp"

namespace ddsfc::detail::segments {
namespace {

using namespace measures;

bool has_positions(const CurveView& curve) {
    return curve.positions.data != nullptr || curve.positions.rows != 0;
}

void check_data_and_curve(const GridView& data, const CurveView& curve) {
    const Index items = check_grid(data);
    const bool is_graph = curve.shape.size() == 1;
    const std::vector<Index> wanted = is_graph ? std::vector<Index>{1, curve.shape[0]} : curve.shape;
    if (data.shape != wanted)
        refuse("the data has shape " + quote(data.shape) + ", and the curve needs " + quote(wanted));
    if (!is_graph) check_cells(curve.shape);
    if (has_positions(curve) && !is_graph) refuse("positions apply to a graph, and this curve is a grid's");
    if (has_positions(curve)) check_positions(curve.positions, items);

    const Neighbours neighbours(curve);
    std::vector<bool> visited(items);
    for (Index place = 0; place < curve.length; ++place) {
        const Index item = neighbours.item_at(place);
        if (visited[item]) refuse("the curve visits item " + std::to_string(item) + " twice");
        visited[item] = true;
    }
}

}  // namespace

Gathered::Gathered(const GridView& data, const CurveView& curve, Runner& runner)
    : curve_(curve), scalar_(data.scalar) {
    check_data_and_curve(data, curve);
    bool hides_any = false;
    for (Index place = 0; data.mask != nullptr && place < curve.length && !hides_any; ++place)
        hides_any = data.mask[item_at(place)] == 0;
    if (hides_any) scalar_ = Scalar::float64;  // It has NaN for them.
    with_type(data.scalar, [&](auto type) {
        using T = decltype(type);
        hides_any ? gather<T, double>(data, runner.part(0.7)) : gather<T, T>(data, runner.part(0.7));
    });
    for (Index channel = 0; channel < data.channels; ++channel) {
        const Signal row{&values_[channel * curve.length * value_bytes_], scalar_, curve.length};
        layers_.push_back(layer_of(row, runner.part(0.3 / static_cast<double>(data.channels))));
    }
}

template <class Given, class Held>
void Gathered::gather(const GridView& data, Runner& runner) {
    const Index length = curve_.length;
    value_bytes_ = sizeof(Held);
    values_ = Buffer<std::byte>(data.channels * length * value_bytes_);
    auto* const rows = reinterpret_cast<Held*>(values_.data());
    const std::vector<Index> strides = strides_of(data);
    const bool is_in_c_order = strides == c_strides(data.shape, data.channels);
    const auto offset_of = [&](Index item) {
        if (is_in_c_order) return item * data.channels;
        Index offset = 0;
        for (std::size_t axis = strides.size(); axis-- > 0; item /= data.shape[axis])
            offset += item % data.shape[axis] * strides[axis];
        return offset;
    };
    runner.for_ranges(length, std::max<Index>(kTaskSize / data.channels, 1), [&](Index begin, Index end) {
        for (Index place = begin; place < end; ++place) {
            const Index item = item_at(place);
            const Given* const cell = static_cast<const Given*>(data.data) + offset_of(item);
            const bool is_hidden = data.mask != nullptr && data.mask[item] == 0;
            for (Index channel = 0; channel < data.channels; ++channel) {
                rows[channel * length + place] = is_hidden
                                                     ? std::numeric_limits<Held>::quiet_NaN()
                                                     : static_cast<Held>(cell[channel * data.channel_stride]);
            }
        }
    });
}

Index Gathered::item_at(Index place) const {
    return std::visit([place](const auto* order) { return Index{order[place]}; }, curve_.order);
}

layers::Source Gathered::source() const {
    const auto count = static_cast<Index>(layers_.size()), length = curve_.length;
    const auto stretch = [this, length](Index begin, Index) {
        return layers::Table{&values_[begin * value_bytes_], scalar_, length, 1};
    };
    const auto at = [this, count, length,
                     picked = std::vector<std::byte>()](const std::vector<Index>& places) mutable {
        picked.clear();
        for (Index layer = 0; layer < count; ++layer) {
            for (const Index place : places) {
                const std::byte* const value = &values_[(layer * length + place) * value_bytes_];
                picked.insert(picked.end(), value, value + value_bytes_);
            }
        }
        return layers::Table{picked.data(), scalar_, static_cast<Index>(places.size()), 1};
    };
    return {count, length, stretch, at};
}

Index Gathered::axes() const {
    if (curve_.shape.size() > 1) return static_cast<Index>(curve_.shape.size());
    return has_positions(curve_) ? curve_.positions.columns : 0;
}

std::vector<double> Gathered::low_corner() const {
    if (!has_positions(curve_)) return {};
    const auto [positions, nodes, columns] = curve_.positions;
    std::vector<double> corner(columns, kInfinity);
    for (Index i = 0; i < nodes * columns; ++i)
        corner[i % columns] = std::min(corner[i % columns], positions[i]);
    return corner;
}

Long<Path> Gathered::path(std::vector<double> origin) const {
    const auto cells = [this](Index begin, Index end) {
        Cells stretch{curve_.order, curve_.shape, curve_.periodic};
        std::visit([begin](auto& order) { order += begin; }, stretch.order);
        return Path{stretch, end - begin};
    };
    if (curve_.shape.size() > 1) return {curve_.length, kStretchLength, cells};

    origin.resize(axes());
    const auto points = [this, origin, rows = std::vector<double>()](Index begin, Index end) mutable {
        rows.clear();
        for (Index axis = 0; axis < axes(); ++axis) {
            for (Index place = begin; place < end; ++place)
                rows.push_back(curve_.positions.data[item_at(place) * curve_.positions.columns + axis] -
                               origin[axis]);
        }
        return Path{Coordinates{rows.data(), axes()}, end - begin};
    };
    return {curve_.length, kStretchLength, points};
}

}  // namespace ddsfc::detail::segments
