// The sums over the values along a curve.
#include "measures/pieces.hpp"
#include "measures/sums.hpp"

namespace ddsfc::detail::measures {
namespace {

Summary summarize_range(const Signal& signal, Index begin, Index end) {
    Summary found;
    std::array<double, kPieceSize> piece;
    for (; begin < end; begin += kPieceSize) {
        const Index size = std::min(kPieceSize, end - begin);
        read_signal({signal.data, signal.scalar, signal.length}, begin, size, piece.data());
        vectorized([&found, size, x = piece.data(), factor = signal.factor] {
            found.count +=
                static_cast<Index>(sum(size, [x](Index i) { return !std::isnan(x[i]) ? 1.0 : 0.0; }));
            found.total += sum(size, [=](Index i) { return !std::isnan(x[i]) ? x[i] * factor : 0.0; });
            found.range.add(range_of(x, size));
        });
    }
    return found;
}

}  // namespace

void read_signal(const Signal& signal, Index begin, Index count, double* out) {
    with_type(signal.scalar, [&](auto type) {
        const auto* values = static_cast<const decltype(type)*>(signal.data) + begin;
        vectorized([values, count, out, factor = signal.factor, centre = signal.centre] {
            for (Index i = 0; i < count; ++i) {
                const auto value = static_cast<double>(values[i]);
                const double nan_unless_finite = std::is_floating_point_v<decltype(type)> ? value * 0 : 0;
                out[i] = value * factor - centre + nan_unless_finite;
            }
        });
    });
}

std::vector<Summary> summarize(const Signal& signal, const std::vector<Index>& edges, Runner& runner) {
    const auto task = [&](Index begin, Index end) {
        const Index first = std::upper_bound(edges.begin(), edges.end(), begin) - edges.begin() - 1;
        std::vector<Summary> found;
        for (Index i = first; edges[i] < end; ++i)
            found.push_back(summarize_range(signal, std::max(edges[i], begin), std::min(edges[i + 1], end)));
        return std::pair(first, found);
    };
    std::vector<Summary> all(edges.size() - 1);
    for (const auto& [first, parts] : by_tasks(signal.length, kPieceSize, runner, task)) {
        Summary* whole = &all[first];
        for (const Summary& part : parts) {
            whole->count += part.count;
            whole->total += part.total;
            whole++->range.add(part.range);
        }
    }
    return all;
}

SignalSums sum_signal(const Signal& signal, Index owned, Index max_lag, Runner& runner) {
    const LagPlan plan(max_lag, signal.length);
    const auto task = [&](Index begin, Index end) {
        SignalSums found;
        LaggedProducts products(plan);
        std::vector<double> piece(plan.piece() + max_lag);
        for (; begin < end; begin += plan.piece()) {
            const Index own = std::min(plan.piece(), end - begin);
            const Index size = std::min(own + max_lag, signal.length - begin);
            read_signal(signal, begin, size, piece.data());
            vectorized([&found, size, steps = std::min(own, size - 1), x = piece.data()] {
                const auto step = [x](Index i) { return std::abs(x[i + 1] - x[i]); };
                found.steps += sum(steps, [&](Index i) { return step(i) >= 0 ? step(i) : 0.0; });
                found.step_count +=
                    static_cast<Index>(sum(steps, [&](Index i) { return step(i) >= 0 ? 1.0 : 0.0; }));
                for (Index i = 0; i < size; ++i) x[i] = !std::isnan(x[i]) ? x[i] : 0.0;
            });
            products.add(piece.data(), size, own);
        }
        found.products = products.finish();
        return found;
    };
    SignalSums all;
    for (const SignalSums& part : by_tasks(owned, plan.piece(), runner, task)) {
        add_to(all.products, part.products);
        all.steps += part.steps;
        all.step_count += part.step_count;
    }
    return all;
}

std::vector<double> column_moments(const Signal& signal, Index width, Runner& runner) {
    const Index columns = signal.length / width;
    std::vector<double> result(3 * columns);
    runner.for_ranges(columns, std::max<Index>(kTaskSize / width, 1), [&](Index first, Index last) {
        std::vector<double> piece(kPieceSize);
        for (Index column = first; column < last; ++column) {
            Moments moments;
            for (Index done = 0; done < width; done += kPieceSize) {
                const Index size = std::min(kPieceSize, width - done);
                read_signal(signal, column * width + done, size, piece.data());
                vectorized([&] { moments.add(piece.data(), size); });
            }
            moments.write(&result[3 * column]);
        }
    });
    return result;
}

}  // namespace ddsfc::detail::measures
