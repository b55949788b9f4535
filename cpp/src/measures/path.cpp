// The sums over the places of a curve in space. A piece of cells, and one of points, answer the same
// questions.
#include <cstdlib>

#include "measures/pieces.hpp"
#include "measures/sums.hpp"

namespace ddsfc::detail::measures {
namespace {

class CellPiece {
public:
    CellPiece(const Cells& cells, Index, Index room) : cells_(cells), rows_(3 * room), room_(room) {
        std::copy(cells.shape.rbegin(), cells.shape.rend(), sides_.begin());
        for (const Index axis : cells.periodic) wraps_[cells.shape.size() - 1 - axis] = true;
    }

    Index axes() const { return static_cast<Index>(cells_.shape.size()); }
    const std::int32_t* row(Index axis) const { return &rows_[axis * room_]; }

    void load(Index begin, Index count) {
        std::visit([&](const auto* order) { vectorized([&] { unravel(order + begin, count); }); },
                   cells_.order);
    }

    void radii(Index count, double* __restrict out) const {
        const std::int32_t *x = row(0), *y = row(1), *z = row(2);
        const auto square = [](double value) { return value * value; };
        for (Index i = 0; i < count; ++i) out[i] = std::sqrt(square(x[i]) + square(y[i]) + square(z[i]));
    }

    double distances(Index count, Index lag) const {
        const std::int32_t *x = row(0), *y = row(1), *z = row(2);
        const auto square = [lag](const std::int32_t* at) {
            const auto gap = static_cast<float>(at[lag] - at[0]);
            return gap * gap;
        };
        return sum(count, [&](Index i) { return std::sqrt(square(x + i) + square(y + i) + square(z + i)); });
    }

    Index jumps(Index count) const {
        // Across a seam, neighbours lie the whole side less one apart.
        const auto step = [&](Index axis) {
            const auto seam =
                static_cast<std::int32_t>(wraps_[axis] && sides_[axis] > 1 ? sides_[axis] - 1 : 1);
            return [seam, at = row(axis)](Index i) {
                const std::int32_t gap = std::abs(at[i + 1] - at[i]);
                return gap == seam ? 1 : std::min(gap, 2);
            };
        };
        const auto x = step(0), y = step(1), z = step(2);
        Index jumps = 0;
        for (Index i = 0; i < count; ++i) jumps += x(i) + y(i) + z(i) != 1;
        return jumps;
    }

private:
    /// Dividing by multiplying vectorizes. With the half added, rounding cannot cross a whole number.
    template <class Order>
    void unravel(const Order* order, Index count) {
        const auto width = static_cast<double>(sides_[0]), layer = width * static_cast<double>(sides_[1]);
        const double per_width = 1 / width, per_layer = 1 / layer;
        std::int32_t* __restrict x = rows_.data();
        std::int32_t* __restrict y = x + room_;
        std::int32_t* __restrict z = y + room_;
        for (Index i = 0; i < count; ++i) {
            const double cell = static_cast<double>(order[i]) + 0.5;
            const auto deep = static_cast<std::int32_t>(cell * per_layer);
            const double in_layer = cell - deep * layer;
            const auto down = static_cast<std::int32_t>(in_layer * per_width);
            x[i] = static_cast<std::int32_t>(in_layer - down * width);
            y[i] = down;
            z[i] = deep;
        }
    }

    const Cells& cells_;
    std::array<Index, 3> sides_{1, 1, 1};  ///< x first, like the rows.
    std::array<bool, 3> wraps_{};
    std::vector<std::int32_t> rows_;
    Index room_;
};

class PointPiece {
public:
    PointPiece(const Coordinates& points, Index length, Index) : points_(points), length_(length) {}

    Index axes() const { return points_.axes; }
    const double* row(Index axis) const { return points_.rows + axis * length_ + begin_; }
    void load(Index begin, Index) { begin_ = begin; }

    void radii(Index count, double* out) const {
        for (Index i = 0; i < count; ++i) out[i] = norm([i](const double* at) { return at[i]; });
    }

    double distances(Index count, Index lag) const {
        return sum(count,
                   [&](Index i) { return norm([=](const double* at) { return at[i + lag] - at[i]; }); });
    }

    static Index jumps(Index) { return 0; }

private:
    template <class Component>
    double norm(const Component& component) const {
        double squares = 0;
        for (Index axis = 0; axis < axes(); ++axis) squares += component(row(axis)) * component(row(axis));
        return std::sqrt(squares);
    }

    Coordinates points_;
    Index length_, begin_ = 0;
};

/// Calls `action` with an empty piece of the path's kind, which has room for so many places.
template <class Action>
auto with_piece(const Path& path, Index room, const Action& action) {
    if (const auto* cells = std::get_if<Cells>(&path.places))
        return action(CellPiece(*cells, path.length, room));
    return action(PointPiece(std::get<Coordinates>(path.places), path.length, room));
}

}  // namespace

void check_cells(const std::vector<Index>& shape) {
    check_shape(shape, Index{1} << 50);
    if (*std::max_element(shape.begin(), shape.end()) >= Index{1} << 31)
        refuse("a side has 2^31 cells or more");
}

PathSums sum_path(const Path& path, Index owned, const std::vector<Index>& lags, double centre,
                  Runner& runner) {
    const Index max_lag = lags.back();
    const LagPlan plan(max_lag, path.length);
    const auto task = [&](Index begin, Index end) {
        return with_piece(path, plan.piece() + max_lag, [&](auto piece) {
            PathSums found;
            found.distances.resize(lags.size());
            LaggedProducts products(plan);
            std::vector<double> radii(plan.piece() + max_lag);
            for (; begin < end; begin += plan.piece()) {
                const Index own = std::min(plan.piece(), end - begin);
                const Index size = std::min(own + max_lag, path.length - begin);
                piece.load(begin, size);
                vectorized([&, own, size, centre, r = radii.data()] {
                    piece.radii(size, r);
                    for (Index i = 0; i < size; ++i) r[i] -= centre;
                    found.total += sum(own, [r](Index i) { return r[i]; });
                    if (!(found.range.low < found.range.high)) found.range.add(range_of(r, own));
                    found.jumps += piece.jumps(std::min(own, size - 1));
                    for (std::size_t k = 0; k < lags.size(); ++k) {
                        if (lags[k] < size)
                            found.distances[k] += piece.distances(std::min(own, size - lags[k]), lags[k]);
                    }
                });
                products.add(radii.data(), size, own);
            }
            found.products = products.finish();
            return found;
        });
    };
    PathSums all;
    for (const PathSums& part : by_tasks(owned, plan.piece(), runner, task)) {
        add_to(all.products, part.products);
        add_to(all.distances, part.distances);
        all.total += part.total;
        all.range.add(part.range);
        all.jumps += part.jumps;
    }
    return all;
}

std::vector<double> column_moments(const Path& path, Index width, Runner& runner) {
    const Index columns = path.length / width;
    const Index axes = with_piece(path, 0, [](const auto& piece) { return piece.axes(); });
    std::vector<double> result(3 * axes * columns);
    runner.for_ranges(columns, std::max<Index>(kTaskSize / width, 1), [&](Index first, Index last) {
        with_piece(path, kPieceSize, [&](auto piece) {
            for (Index column = first; column < last; ++column) {
                std::vector<Moments> moments(axes);
                for (Index done = 0; done < width; done += kPieceSize) {
                    const Index size = std::min(kPieceSize, width - done);
                    piece.load(column * width + done, size);
                    vectorized([&] {
                        for (Index axis = 0; axis < axes; ++axis) moments[axis].add(piece.row(axis), size);
                    });
                }
                for (Index axis = 0; axis < axes; ++axis)
                    moments[axis].write(&result[3 * (column * axes + axis)]);
            }
        });
    });
    return result;
}

std::vector<std::vector<double>> coordinates_of(const Path& path, Index begin, Index count) {
    std::vector<std::vector<double>> rows;
    with_piece(path, count, [&](auto piece) {
        piece.load(begin, count);
        for (Index axis = 0; axis < piece.axes(); ++axis)
            rows.emplace_back(piece.row(axis), piece.row(axis) + count);
    });
    if (std::holds_alternative<Cells>(path.places)) std::reverse(rows.begin(), rows.end());
    return rows;
}

}  // namespace ddsfc::detail::measures
