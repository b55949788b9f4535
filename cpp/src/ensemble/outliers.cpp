// Which members are outliers: the fences of a functional boxplot (Sun and Genton 2011), and the distances
// behind the automatic rule.
#include <numeric>

#include "common/quantile.hpp"
#include "ensemble/members.hpp"
#include "layers/sorting.hpp"

namespace ddsfc::detail::ensemble {
namespace {

using layers::Batch;
using layers::kBatch;
using layers::Row;

/// An outlier's distance exceeds the median by so many median absolute deviations: four standard deviations,
/// were the distances Gaussian.
constexpr double kDeviations = 6;
/// It is also this much farther than the next member, as noise makes all distances nearly equal.
constexpr double kGap = 1.3;
/// A larger share of the members is a second group, and not outliers.
constexpr double kMostOutliers = 0.25;

/// Calls `action` with each batch of cells. Missing values are NaN.
template <class Action>
void for_each_batch(const Members& members, const Action& action) {
    Batch batch(members.count);
    members.read([&](const layers::Table& table, Index cells) {
        for (Index first = 0; first < cells; first += kBatch) {
            layers::read_batch(table, first, std::min(kBatch, cells - first), batch);
            vectorized([&] { action(batch); });
        }
    });
}

/// The lower and the upper fence at each cell, or NaN. One beyond the largest double is rightly infinite.
std::pair<Row, Row> fences_of(const Batch& batch, const std::vector<Index>& central, double factor) {
    Row low, high, known{};
    low.fill(kInfinity);
    high.fill(-kInfinity);
    for (const Index member : central) {
        for (Index i = 0; i < kBatch; ++i) {
            known[i] += std::isnan(batch[member][i]) ? 0 : 1;
            low[i] = std::min(low[i], batch[member][i]);
            high[i] = std::max(high[i], batch[member][i]);
        }
    }
    const double least = std::max(static_cast<double>(central.size()) / 2, 2.0);
    for (Index i = 0; i < kBatch; ++i) {
        const double reach = known[i] >= least ? 2 * (factor * (high[i] / 2 - low[i] / 2)) : kNaN;
        low[i] -= reach;
        high[i] += reach;
    }
    return {low, high};
}

/// The mean of fourth powers, kept in a unit in which they neither overflow nor vanish.
class FourthPowers {
public:
    /// NaN is left out.
    void add(const Row& numbers) {
        Index beyond = 0;
        for (const double number : numbers) beyond += Index{std::abs(number) > unit_};
        if (beyond > 0) {
            const double before = unit_;
            for (const double number : numbers) unit_ = std::max(unit_, std::abs(number));
            for (double& sum : sums_) sum *= fourth(before / unit_);
        }
        const double per_unit = 1 / unit_;
        for (Index i = 0; i < kBatch; ++i) {
            sums_[i] += std::isnan(numbers[i]) ? 0 : fourth(numbers[i] * per_unit);
            count_ += Index{!std::isnan(numbers[i])};
        }
    }

    double root_of_mean() const {
        const double sum = std::accumulate(sums_.begin(), sums_.end(), 0.0);
        return count_ > 0 ? unit_ * std::sqrt(std::sqrt(sum / static_cast<double>(count_))) : 0;
    }

private:
    static double fourth(double number) { return (number * number) * (number * number); }

    double unit_ = std::numeric_limits<double>::min();
    Row sums_{};  ///< One for each place in a batch, so that adding vectorizes.
    Index count_ = 0;
};

}  // namespace

Tally tally_fences(const Members& members, const std::vector<Index>& central, double factor) {
    Tally tally{std::vector<Index>(members.count), std::vector<Index>(members.count)};
    for_each_batch(members, [&](const Batch& batch) {
        const auto [low, high] = fences_of(batch, central, factor);
        for (Index member = 0; member < members.count; ++member) {
            const Row& values = batch[member];
            Index outside = 0, inside = 0;
            for (Index i = 0; i < kBatch; ++i) {
                outside += Index{values[i] < low[i]} | Index{values[i] > high[i]};
                inside += Index{values[i] >= low[i]} & Index{values[i] <= high[i]};
            }
            tally.outside[member] += outside;
            tally.examined[member] += outside + inside;
        }
    });
    return tally;
}

std::vector<double> distances_from_median(const Members& members) {
    constexpr double kShrink = 0x1p-20;  // This keeps differences, and sums of distances, from overflowing.
    std::vector<FourthPowers> powers(members.count);
    for_each_batch(members, [&](const Batch& batch) {
        const Row median = layers::median_of(batch);
        for (Index member = 0; member < members.count; ++member) {
            Row differences;
            for (Index i = 0; i < kBatch; ++i)
                differences[i] = batch[member][i] * kShrink - median[i] * kShrink;
            powers[member].add(differences);
        }
    });
    std::vector<double> distances;
    distances.reserve(powers.size());
    for (const FourthPowers& own : powers) distances.push_back(own.root_of_mean());
    return distances;
}

double least_outlying_distance(std::vector<double> distances) {
    if (distances.size() < 2) return kInfinity;
    const double usual = quantile(distances, 0.5);
    std::vector<double> deviations = distances;
    for (double& deviation : deviations) deviation = std::abs(deviation - usual);
    const double unusual = usual + kDeviations * quantile(deviations, 0.5);
    std::sort(distances.rbegin(), distances.rend());
    double least = kInfinity;
    for (std::size_t i = 0; static_cast<double>(i) < kMostOutliers * static_cast<double>(distances.size());
         ++i) {
        if (distances[i] > unusual && distances[i] > kGap * distances[i + 1]) least = distances[i];
    }
    return least;
}

}  // namespace ddsfc::detail::ensemble
