#include "graph/island_joins.hpp"

#include <array>
#include <numeric>

#include "common/simd.hpp"
#include "ddsfc/grid.hpp"
#include "graph/forest.hpp"
#include "graph/large_islands.hpp"
#include "regions/merger.hpp"

namespace ddsfc::detail {
namespace {

using namespace tuning;

/// The cost is summed in this many lanes, so that it vectorizes and has the same bits at any vector width.
constexpr std::size_t kLanes = 8;

/// A region's row goes on with the share of it that lies in each island.
class IslandCost {
public:
    IslandCost(const std::vector<LargeIsland>& islands, const Weights& weights, int width)
        : weights_(weights),
          width_(width),
          value_weight_(weights.has_islands() ? kLargeValueWeight : kValueAloneWeight) {
        float total = 0;
        for (const LargeIsland& island : islands) total += island.weight;
        for (const LargeIsland& island : islands) {
            sizes_.push_back(island.size);
            rates_.push_back(kIslandWeight * weights.value * weights.column * island.weight / total /
                             island.size);
        }
        sizes_.resize((islands.size() + kLanes - 1) / kLanes * kLanes);
        rates_.resize(sizes_.size());
    }

    int columns() const { return static_cast<int>(sizes_.size()); }

    float operator()(const float* a, const float* b) const {
        const auto [squared_difference, distance] = weights_.plain.compare(a, b, width_);
        const Metric::Terms terms{
            value_weight_ * weights_.value * squared_difference,
            kLargePositionWeight * weights_.position * RegionStep::softened(distance, kLargeKnee)};
        const Metric fading{0, 0, kLargeFadingSize * weights_.column};
        return fading.joining_cost(a, b, terms) + cut_off(a, b);
    }

private:
    /// A region harms an island unless it lies inside, outside or around it. The least of three mends that:
    /// giving up the part inside, giving up the island's rest, or selecting the part outside too.
    static float harm(float inside, float region, float island) {
        return std::min(std::min(inside, island - inside), region - inside);
    }

    float cut_off(const float* a, const float* b) const {
        std::array<float, kLanes> sums{};
        vectorized([&, size_a = a[kSize], size_b = b[kSize]] {
            std::array<float, kLanes> lanes{};
            for (std::size_t first = 0; first < sizes_.size(); first += kLanes) {
                for (std::size_t lane = 0; lane < kLanes; ++lane) {
                    const std::size_t i = first + lane;
                    const float in_a = size_a * a[width_ + i], in_b = size_b * b[width_ + i];
                    const float added = harm(in_a + in_b, size_a + size_b, sizes_[i]) -
                                        harm(in_a, size_a, sizes_[i]) - harm(in_b, size_b, sizes_[i]);
                    lanes[lane] += rates_[i] * std::max(added, 0.0F);
                }
            }
            sums = lanes;
        });
        return std::accumulate(sums.begin(), sums.end(), 0.0F);
    }

    const Weights& weights_;
    int width_;
    float value_weight_;
    std::vector<float> sizes_, rates_;
};

}  // namespace

float Weights::column_of(Index cells) { return std::max(static_cast<float>(cells) / kColumns, kLeastColumn); }

Weights::Weights(Index cells, int channel_count, int extra_axes, double alpha)
    : column(column_of(cells)),
      channels(channel_count),
      value(static_cast<float>((1 - alpha) / (1 - CurveOptions{}.alpha))),
      position(static_cast<float>(std::max(alpha, kLeastAlpha) / CurveOptions{}.alpha)),
      plain{1, 1, 0, extra_axes},
      small{value, kSmallPositionWeight * position, kSmallFadingSize * column, extra_axes} {}

std::vector<Contact> merge_by_islands(RegionGraph graph, const Weights& weights, Runner& runner) {
    if (graph.contacts.empty()) return {};
    const std::vector<LargeIsland> islands = find_islands(graph, weights, runner.part(0.2));
    const IslandCost cost(islands, weights, graph.width);
    RegionGraph wide(graph.width - kFeatures + cost.columns());
    wide.rows.resize(std::size_t{graph.size()} * wide.width);
    wide.contacts = std::move(graph.contacts);
    for (RegionId region = 0; region < graph.size(); ++region)
        std::copy_n(graph[region], graph.width, wide[region]);
    for (std::size_t i = 0; i < islands.size(); ++i) {
        for (const RegionId region : islands[i].regions) wide[region][graph.width + i] = 1;
    }
    return Merger(std::cref(cost), runner.rest()).merge(wide);
}

}  // namespace ddsfc::detail
