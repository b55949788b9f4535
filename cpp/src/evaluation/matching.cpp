#include "evaluation/matching.hpp"

#include <numeric>

#include "measures/brushes.hpp"
#include "measures/pieces.hpp"

namespace ddsfc::detail::evaluation {
namespace {

using namespace measures;
using segments::NestedFeatures;

constexpr double kLowQuantile = 0.001, kHighQuantile = 0.9999;
constexpr std::size_t kMostLayersSearched = 8;

constexpr std::array kOverlapLevels{0.2, 0.35, 0.5, 0.65, 0.8};
constexpr Index kFeaturesALevel = 5;
/// A feature of `overlap` has at least this share and number of items.
constexpr double kLeastShare = 1.0 / 2000, kLeastSize = 16;

/// The levels of `peaks` lie one in each twelfth of the way from 0.1 to 0.9, at these places within it. They
/// were drawn at random, so that they do not fall on the levels of any method.
constexpr std::array kPeakOffsets{0.6369616873214543,   0.2697867137638703, 0.04097352393619469,
                                  0.016527635528529094, 0.8132702392002724, 0.9127555772777217,
                                  0.6066357757671799,   0.7294965609839984, 0.5436249914654229,
                                  0.9350724237877682,   0.8158535541215322, 0.002738500170148095};
/// A feature of `peaks` has at least as many items as so many columns.
constexpr Index kLeastColumns = 2;

/// The number at `share` of the way from `low` to `high`, even if their difference overflows.
double between(double low, double high, double share) {
    return is_number(high - low) ? low + share * (high - low) : (1 - share) * low + share * high;
}

/// Levels, and whether the features lie above them (1) or below (-1).
struct Levels {
    double sign;
    std::vector<double> values;
};

/// For each value, the number of levels that it lies beyond; 0 if it is missing.
std::vector<std::uint8_t> heights_of(Signal signal, const Levels& levels, Runner& runner) {
    signal.factor = levels.sign;
    std::vector<std::uint8_t> heights(signal.length);
    runner.for_ranges(signal.length, kTaskSize, [&](Index begin, Index end) {
        std::array<double, kPieceSize> values, counts;  // Counts as wide as the values vectorize best.
        for (; begin < end; begin += kPieceSize) {
            const Index size = std::min(kPieceSize, end - begin);
            read_signal(signal, begin, size, values.data());
            vectorized([&, size, out = &heights[begin]] {
                counts.fill(0);
                for (const double value : levels.values) {
                    const double level = levels.sign * value;
                    for (Index i = 0; i < size; ++i) counts[i] += values[i] > level ? 1.0 : 0.0;
                }
                for (Index i = 0; i < size; ++i) out[i] = static_cast<std::uint8_t>(counts[i]);
            });
        }
    });
    return heights;
}

/// One layer, held at once.
class Field {
public:
    Field(const Layer& layer, FoundFeatures::InLayer& found, Runner& runner)
        : signal_(layer.values.read(0, layer.values.length)), held_(layer_of(signal_, runner)) {
        if (!found.quantiles)
            found.quantiles = {quantile(kLowQuantile, runner), quantile(0.5, runner),
                               quantile(kHighQuantile, runner)};
        quantiles_ = *found.quantiles;
    }

    double count() const { return held_.whole.count; }
    double median() const { return quantiles_.median; }
    double level(double share) const { return between(quantiles_.low, quantiles_.high, share); }
    const Signal& signal() const { return signal_; }

    /// The mean of each whole column of `width` places, or NaN.
    std::vector<double> column_means(Index width, Runner& runner) const {
        std::vector<Index> edges;
        for (Index edge = 0; edge <= signal_.length; edge += width) edges.push_back(edge);
        std::vector<double> means;
        for (const Statistics& column : column_statistics(held_.values, edges, runner))
            means.push_back(column.mean);
        return means;
    }

private:
    /// Linear between the two nearest numbers.
    double quantile(double share, Runner& runner) const {
        if (count() == 0) return 0;
        const double place = share * (count() - 1), rank = std::floor(place);
        const double lower = nth_least(held_, static_cast<Index>(rank), runner);
        if (place == rank) return lower;
        return between(lower, nth_least(held_, static_cast<Index>(rank) + 1, runner), place - rank);
    }

    Signal signal_;
    Layer held_;
    FoundFeatures::Quantiles quantiles_{};
};

Index bytes_of(const std::vector<std::uint32_t>& marks) {
    return static_cast<Index>(marks.size() * sizeof(marks[0]));
}
Index bytes_of(const NestedFeatures& features) { return features.bytes(); }

/// Returns `use(*kept)`. If nothing is kept, `find` supplies it, and it stays if there is room.
template <class Found, class Find, class Use>
std::vector<double> use_kept(std::optional<Found>& kept, Index& room, const Find& find, const Use& use) {
    if (kept) return use(*kept);
    Found found = find();
    if (bytes_of(found) > room) return use(found);
    room -= bytes_of(found);
    return use(kept.emplace(std::move(found)));
}

/// The mean of what `score(field, found, runner)` lists for a few of the layers that vary.
template <class Score>
double mean_score(const CurveView& curve, const std::vector<Layer>& layers, FoundFeatures& found,
                  Runner& runner, const Score& score) {
    const std::vector<std::size_t> numbers = informative(layers);
    const std::size_t step = (numbers.size() + kMostLayersSearched - 1) / kMostLayersSearched;
    Mean mean;
    for (std::size_t i = 0; i < numbers.size(); i += step) {
        const Layer& layer = layers[numbers[i]];
        if (layer.values.length != curve.length) refuse("the layers must have a value for each place");
        if (!layer.varies()) continue;
        Runner& part = runner.part(static_cast<double>(step) / static_cast<double>(numbers.size()));
        FoundFeatures::InLayer& own = found.layers[numbers[i]];
        const Field field(layer, own, part.part(0.2));
        for (const double each : score(field, own, part.rest())) mean.add(each);
    }
    return mean.get();
}

/// Lets a public function do the runner's work.
Execution execution_of(Runner& runner) {
    return {runner.threads(), [&runner](double done) { runner.report(done); }};
}

}  // namespace

double measure_overlap(const CurveView& curve, const std::vector<Layer>& layers, FoundFeatures& found,
                       Runner& runner) {
    const Index items =
        std::accumulate(curve.shape.begin(), curve.shape.end(), Index{1}, std::multiplies<>());
    const auto score = [&](const Field& field, FoundFeatures::InLayer& own, Runner& part) {
        const auto mark = [&] {
            Levels levels{1, {}};
            for (const double share : kOverlapLevels) levels.values.push_back(field.level(share));
            const std::vector<std::uint8_t> heights = heights_of(field.signal(), levels, part.part(0.1));
            const auto least =
                static_cast<Index>(std::ceil(std::max(field.count() * kLeastShare, kLeastSize)));
            std::vector<std::uint32_t> marks(items);
            mark_features(curve, heights.data(), kFeaturesALevel, least, marks.data(),
                          execution_of(part.part(0.6)));
            return marks;
        };
        return use_kept(own.marks, found.room, mark, [&](const std::vector<std::uint32_t>& marks) {
            if (static_cast<Index>(marks.size()) != items) refuse("the features are of other items");
            return best_overlaps(curve, marks.data(), execution_of(part.rest()));
        });
    };
    return mean_score(curve, layers, found, runner, score);
}

double measure_peaks(const CurveView& curve, const std::vector<Layer>& layers, FoundFeatures& found,
                     Runner& runner) {
    const Index width = column_width(curve.length);
    if (curve.length < width) return kNaN;
    const auto score = [&](const Field& field, FoundFeatures::InLayer& own, Runner& part) {
        Levels above{1, {}}, below{-1, {}};
        for (std::size_t i = 0; i < kPeakOffsets.size(); ++i) {
            const double level =
                field.level(0.1 + 0.8 * (static_cast<double>(i) + kPeakOffsets[i]) / kPeakOffsets.size());
            (level >= field.median() ? above : below).values.push_back(level);
        }
        const std::vector<double> means = field.column_means(width, part.part(0.1));
        const Signal chart{means.data(), Scalar::float64, static_cast<Index>(means.size())};
        std::vector<double> qualities;
        for (const Levels* levels : {&above, &below}) {
            if (levels->values.empty()) continue;
            const auto find = [&] {
                const std::vector<std::uint8_t> heights =
                    heights_of(field.signal(), *levels, part.part(0.05));
                return NestedFeatures(curve, heights.data(), kLeastColumns * width, part.part(0.3));
            };
            const auto match = [&](const NestedFeatures& features) {
                const std::vector<std::uint8_t> heights = heights_of(chart, *levels, part.part(0));
                return features.qualities(curve, heights, width, part.part(0.1));
            };
            const std::vector<double> more =
                use_kept(levels == &above ? own.hills : own.hollows, found.room, find, match);
            qualities.insert(qualities.end(), more.begin(), more.end());
        }
        return qualities;
    };
    return mean_score(curve, layers, found, runner, score);
}

}  // namespace ddsfc::detail::evaluation
