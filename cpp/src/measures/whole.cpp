#include "measures/whole.hpp"

#include "measures/pieces.hpp"

namespace ddsfc::detail::measures {
namespace {

constexpr int kDistanceLags = 8;

/// Calls `visit(stretch, owned)` for stretches that each reach `overlap` places into the next.
template <class Stretch, class Visit>
void for_each_stretch(const Long<Stretch>& whole, Index overlap, const Visit& visit) {
    const Index step = std::max(whole.most_held - overlap, 3 * overlap);
    for (Index begin = 0; begin < whole.length; begin += step) {
        visit(whole.read(begin, std::min(begin + step + overlap, whole.length)),
              std::min(step, whole.length - begin));
    }
}

/// A power of two that brings the values near 1. It changes no digit, and keeps squares from overflowing or
/// vanishing.
double factor_of(const Statistics& values) {
    int exponent = 0;
    std::frexp(std::max(-values.low, values.high), &exponent);
    return std::ldexp(1.0, -std::max(exponent, -1000));
}

/// The autocorrelation, from the sums of the products at each lag.
std::vector<double> normalized(std::vector<double> products, Form form) {
    const double at_no_lag = products[0];
    double total = 0, lags = 0;
    for (double& product : products) {
        product /= at_no_lag;
        if (form == Form::paper) product = (total += product) / ++lags;
    }
    return products;
}

std::vector<double> radii_of(const Path& path) {
    std::vector<double> radii(path.length);
    for (const std::vector<double>& axis : coordinates_of(path, 0, path.length)) {
        for (Index i = 0; i < path.length; ++i) radii[i] += axis[i] * axis[i];
    }
    for (double& radius : radii) radius = std::sqrt(radius);
    return radii;
}

/// Adds to a group of numbers those of another, by the formula that `Moments::add` uses.
void pool(Moments& whole, const Moments& part) {
    if (part.count == 0) return;
    const double gap = part.mean - whole.mean, count = whole.count + part.count;
    whole.squares += part.squares + gap * gap * (whole.count * part.count / count);
    whole.mean += gap * (part.count / count);
    whole.count = count;
}

/// The moments in each column of a chart: one for a signal, and one for each axis of a path.
template <class Stretch>
std::vector<std::vector<Moments>> moments_by_column(const Long<Stretch>& whole, Index width, Runner& runner) {
    std::vector<std::vector<Moments>> columns(whole.length / width);
    const Index end = whole.length - whole.length % width;
    for (Index begin = 0; begin < end;) {
        // A stretch is some whole columns, or else a part of one that is very wide.
        const Index part = std::min(whole.most_held, width - begin % width);
        const Index count = part < width ? 1 : std::min(whole.most_held, end - begin) / width;
        const std::vector<double> found =
            column_moments(whole.read(begin, begin + count * part), part, runner);
        const double* three = found.data();
        for (Index i = 0; i < count; ++i) {
            std::vector<Moments>& column = columns[begin / width + i];
            column.resize(found.size() / 3 / count);
            for (Moments& moments : column) {
                pool(moments, {three[0], three[1], three[2]});
                three += 3;
            }
        }
        begin += count * part;
    }
    return columns;
}

}  // namespace

std::vector<Statistics> column_statistics(const Long<Signal>& signal, const std::vector<Index>& edges,
                                          Runner& runner) {
    int bits = 0;
    std::frexp(static_cast<double>(edges.back() - edges.front()), &bits);
    const double shrink = std::ldexp(1.0, -bits);  // Values times this are exact, and their sum is finite.
    std::vector<Summary> sums(edges.size() - 1);
    for (Index begin = edges.front(); begin < edges.back(); begin += signal.most_held) {
        const Index end = std::min(begin + signal.most_held, edges.back());
        const auto first = std::upper_bound(edges.begin(), edges.end(), begin) - 1;
        std::vector<Index> inner(first, std::upper_bound(first, edges.end(), end - 1) + 1);
        for (Index& edge : inner) edge = std::clamp(edge, begin, end) - begin;
        Signal stretch = signal.read(begin, end);
        stretch.factor = shrink;
        Summary* whole = &sums[first - edges.begin()];
        for (const Summary& part : summarize(stretch, inner, runner)) {
            whole->count += part.count;
            whole->total += part.total;
            whole++->range.add(part.range);
        }
    }
    std::vector<Statistics> columns(sums.size(), {0, kNaN, kNaN, kNaN});
    for (std::size_t i = 0; i < sums.size(); ++i) {
        const auto [low, high] = sums[i].range;
        const auto count = static_cast<double>(sums[i].count);
        if (count > 0) columns[i] = {count, low, high, std::clamp(sums[i].total / count / shrink, low, high)};
    }
    return columns;
}

Layer layer_of(const Signal& signal, Runner& runner) {
    const Index bytes = with_type(signal.scalar, [](auto type) { return Index{sizeof type}; });
    const Long<Signal> values{signal.length, kStretchLength, [signal, bytes](Index begin, Index end) {
                                  return Signal{static_cast<const std::byte*>(signal.data) + begin * bytes,
                                                signal.scalar, end - begin};
                              }};
    return {values, column_statistics(values, {0, signal.length}, runner)[0]};
}

Coherence measure_coherence(const Long<Signal>& signal, const Statistics& whole, Index max_lag, Form form,
                            Runner& runner) {
    if (whole.count == 0) return {std::vector<double>(max_lag + 1, kNaN), kNaN};
    if (whole.low == whole.high && (form == Form::standard || whole.low == 0))
        return {std::vector<double>(max_lag + 1, 1), 0};
    const double factor = factor_of(whole);
    const Index overlap = std::max<Index>(std::min(max_lag, signal.length - 1), 1);
    SignalSums sums;
    for_each_stretch(signal, overlap, [&](Signal stretch, Index owned) {
        stretch.factor = factor;
        stretch.centre = form == Form::standard ? whole.mean * factor : 0;
        const SignalSums part = sum_signal(stretch, owned, overlap, runner);
        add_to(sums.products, part.products);
        sums.steps += part.steps;
        sums.step_count += part.step_count;
    });
    sums.products.resize(max_lag + 1);
    const double extent = whole.high * factor - whole.low * factor;
    const double step = sums.step_count > 0 ? 100 * sums.steps / static_cast<double>(sums.step_count) : kNaN;
    return {normalized(std::move(sums.products), form), extent == 0 ? 0 : step / extent};
}

Locality measure_locality(const Long<Path>& path, Index max_lag, Form form, Runner& runner) {
    if (max_lag == 0) return {{1}, 0, 0};
    std::vector<Index> lags(kDistanceLags);
    for (int k = 0; k < kDistanceLags; ++k) lags[k] = 1 + k * (max_lag - 1) / (kDistanceLags - 1);
    const std::vector<double> head = radii_of(path.read(0, max_lag));
    const std::vector<double> tail = radii_of(path.read(path.length - max_lag, path.length));
    // The sums are taken around the first radius and then shifted to the mean, which saves a pass to find it.
    const double centre = form == Form::standard ? head[0] : 0;
    PathSums sums;
    for_each_stretch(path, max_lag, [&](const Path& stretch, Index owned) {
        const PathSums part = sum_path(stretch, owned, lags, centre, runner);
        add_to(sums.products, part.products);
        add_to(sums.distances, part.distances);
        sums.total += part.total;
        sums.range.add(part.range);
        sums.jumps += part.jumps;
    });
    if (form == Form::standard) {
        const double shift = sums.total / static_cast<double>(path.length);
        double unpaired = 0;  // The sum over the places at both ends that have no partner at this lag.
        for (Index lag = 0; lag <= max_lag; ++lag) {
            if (lag > 0) unpaired += head[lag - 1] + tail[max_lag - lag] - 2 * centre;
            sums.products[lag] += shift * (unpaired - shift * static_cast<double>(path.length + lag));
        }
    }
    double distance = 0;
    for (int k = 0; k < kDistanceLags; ++k)
        distance += sums.distances[k] / static_cast<double>(path.length - lags[k]) / kDistanceLags;
    const bool is_flat = sums.range.low == sums.range.high && (form == Form::standard || head[0] == 0);
    return {is_flat ? std::vector<double>(max_lag + 1, 1) : normalized(sums.products, form), distance,
            sums.jumps};
}

double variance_kept(const std::vector<Layer>& layers, Index width, Runner& runner) {
    double factor = kInfinity;
    for (const Layer& layer : layers) factor = std::min(factor, factor_of(layer.whole));
    double between = 0, within = 0;
    for (const Layer& layer : layers) {
        Long<Signal> scaled = layer.values;
        scaled.read = [&](Index begin, Index end) {
            const Signal stretch = layer.values.read(begin, end);
            return Signal{stretch.data, stretch.scalar, stretch.length, factor, layer.whole.low * factor};
        };
        Moments means;
        for (const std::vector<Moments>& column : moments_by_column(scaled, width, runner)) {
            pool(means, {column[0].count, column[0].mean, 0});
            within += column[0].squares;
        }
        between += means.squares;
    }
    return between + within > 0 ? between / (between + within) : 1;
}

double mean_column_radius(const Long<Path>& path, Index width, Runner& runner) {
    Mean radius;
    for (const std::vector<Moments>& column : moments_by_column(path, width, runner)) {
        double squares = 0;
        for (const Moments& axis : column) squares += axis.squares;
        radius.add(std::sqrt(squares / static_cast<double>(width)));
    }
    return radius.get();
}

}  // namespace ddsfc::detail::measures
