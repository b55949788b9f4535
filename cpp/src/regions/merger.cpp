// In a round each region picks its cheapest contact, as in Boruvka's algorithm. Joining all the picks would
// chain unlike regions together, so they are taken cheapest first, each is weighed again with its regions as
// they have grown, and those that now cost too much wait for a later round. That comes close to joining the
// cheapest pair every time, while nearly all the work is in plain passes over the contacts, without branches.
#include "regions/merger.hpp"

#include <array>
#include <numeric>

#include "common/bits.hpp"

namespace ddsfc::detail {
namespace {

constexpr std::uint64_t kNoPick = std::numeric_limits<std::uint64_t>::max();

std::uint64_t pick_of(float cost, std::size_t contact) {
    return std::uint64_t{bit_cast<std::uint32_t>(cost)} << 32 | contact;
}
float cost_of(std::uint64_t pick) { return bit_cast<float>(static_cast<std::uint32_t>(pick >> 32)); }
std::uint32_t contact_of(std::uint64_t pick) { return static_cast<std::uint32_t>(pick); }

/// In place of a width: any width, with the metric or with the caller's own cost.
constexpr int kAnyWidth = 0;
constexpr int kOwnCost = -1;

/// The width of a region's row, as a constant where kWidth gives one.
template <int kWidth>
std::size_t width_of(const RegionGraph& graph) {
    return kWidth > 0 ? kWidth : graph.width;
}

}  // namespace

template <class Body>
void Merger::in_batches(std::size_t count, const Body& body) {
    constexpr std::size_t kBatch = 1 << 18;
    for (std::size_t begin = 0; begin < count; begin += kBatch) {
        body(begin, std::min(count, begin + kBatch));
        if (runner_ != nullptr) runner_->report(done_);
    }
}

inline RegionId Merger::find(RegionId region) {
    region = parents_[parents_[region]];
    while (parents_[region] != region) region = parents_[region] = parents_[parents_[region]];
    return region;
}

template <int kWidth>
void Merger::pick_contacts(const RegionGraph& graph) {
    picks_.assign(graph.size(), kNoPick);
    unlikeness_.resize(graph.contacts.size());
    in_batches(graph.contacts.size(), [&, metric = metric_](std::size_t begin, std::size_t end) {
        const std::size_t width = width_of<kWidth>(graph);
        const float* rows = graph.rows.data();
        const Contact* contacts = graph.contacts.data();
        Pick* picks = picks_.data();
        for (std::size_t i = begin; i < end; ++i) {
            const RegionId a = contacts[i].a;
            const RegionId b = contacts[i].b;
            const Metric::Terms terms = metric.compare(rows + a * width, rows + b * width, width);
            const float cost = metric.joining_cost(rows + a * width, rows + b * width, terms);
            const Pick pick = pick_of(cost, i);
            unlikeness_[i] = terms.unlikeness();
            picks[a] = std::min(picks[a], pick);
            picks[b] = std::min(picks[b], pick);
        }
    });
}

void Merger::pick_by_own_cost(const RegionGraph& graph) {
    picks_.assign(graph.size(), kNoPick);
    unlikeness_.resize(graph.contacts.size());
    runner_->part(0).for_ranges(static_cast<Index>(unlikeness_.size()), 2048, [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i)
            unlikeness_[i] = cost_(graph[graph.contacts[i].a], graph[graph.contacts[i].b]);
    });
    for (std::size_t i = 0; i < unlikeness_.size(); ++i) {
        for (const RegionId end : {graph.contacts[i].a, graph.contacts[i].b})
            picks_[end] = std::min(picks_[end], pick_of(unlikeness_[i], i));
    }
}

/// A counting sort by the costs' leading bits, which gives eight steps to each doubling. A contact that both
/// of its regions picked is kept once.
void Merger::sort_picks(const RegionGraph& graph) {
    constexpr int kShift = 52;
    std::array<std::uint32_t, (kNoPick >> kShift) / 2 + 1> starts{};
    sorted_.resize(picks_.size());
    std::size_t count = 0;
    for (RegionId region = 0; region < picks_.size(); ++region) {
        const Pick pick = picks_[region];
        if (pick == kNoPick) continue;
        const Contact& contact = graph.contacts[contact_of(pick)];
        const bool kept = (contact.a == region) | (picks_[contact.a] != pick);
        sorted_[count] = pick;
        count += kept;
        starts[pick >> kShift] += kept;
    }
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (std::size_t i = 0; i < count; ++i) picks_[starts[sorted_[i] >> kShift]++] = sorted_[i];
    picks_.resize(count);
}

template <int kWidth>
void Merger::join_picks(RegionGraph& graph, float threshold) {
    const std::size_t width = width_of<kWidth>(graph);
    parents_.resize(graph.size());
    std::iota(parents_.begin(), parents_.end(), 0);
    in_batches(picks_.size(), [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end && cost_of(picks_[i]) <= threshold; ++i) {
            const Contact& contact = graph.contacts[contact_of(picks_[i])];
            const RegionId a = find(contact.a);
            const RegionId b = find(contact.b);
            float* kept = &graph.rows[std::min(a, b) * width];
            const float* absorbed = &graph.rows[std::max(a, b) * width];
            const float cost =
                kWidth == kOwnCost
                    ? cost_(kept, absorbed)
                    : metric_.joining_cost(kept, absorbed, metric_.compare(kept, absorbed, width));
            if (a == b || cost > std::min(threshold, tuning::kMostRise * cost_of(picks_[i]))) continue;
            absorb(kept, absorbed, width);
            parents_[std::max(a, b)] = std::min(a, b);
            joins_.push_back({firsts_[std::min(a, b)], firsts_[std::max(a, b)], contact.tag});
        }
    });
}

/// A region's parent has a lower number than it has, so one pass in order numbers them all.
template <int kWidth>
void Merger::renumber_regions(RegionGraph& graph) {
    const std::size_t width = width_of<kWidth>(graph);
    numbers_.resize(parents_.size());
    float* rows = graph.rows.data();
    RegionId count = 0;
    for (RegionId region = 0; region < parents_.size(); ++region) {
        for (std::size_t k = 0; k < width; ++k) rows[count * width + k] = rows[region * width + k];
        firsts_[count] = firsts_[region];
        numbers_[region] = count;
        numbers_[region] = numbers_[parents_[region]];
        count += parents_[region] == region;
    }
    graph.rows.resize(count * width);
}

/// Drops the contacts inside regions. Of several between two regions it keeps the one whose sides were most
/// alike, since that is where the curve will cross. Twins are found through a cache; one that it misses does
/// no harm.
void Merger::contract_contacts(RegionGraph& graph) {
    Contact* contacts = graph.contacts.data();
    float* unlikeness = unlikeness_.data();
    std::size_t between = 0;
    in_batches(graph.contacts.size(), [&, numbers = numbers_.data()](std::size_t begin, std::size_t end) {
        std::size_t count = between;
        for (std::size_t i = begin; i < end; ++i) {
            const RegionId a = numbers[contacts[i].a];
            const RegionId b = numbers[contacts[i].b];
            contacts[count] = {std::min(a, b), std::max(a, b), contacts[i].tag};
            unlikeness[count] = unlikeness[i];
            count += a != b;
        }
        between = count;
    });

    int bits = 4;
    // Twins lie near each other in the list, so a cache far shorter than a long list finds nearly all of
    // them.
    while ((std::size_t{1} << bits) < std::min(2 * between, 8192 + between / 8)) ++bits;
    recent_.assign(std::size_t{1} << bits, 0);
    std::size_t distinct = 0;
    in_batches(between, [&, recent = recent_.data()](std::size_t begin, std::size_t end) {
        std::size_t count = distinct;
        for (std::size_t i = begin; i < end; ++i) {
            const Contact contact = contacts[i];
            const float own = unlikeness[i];
            const std::uint64_t pair = std::uint64_t{contact.b} << 32 | contact.a;
            std::uint32_t& slot = recent[pair * 0x9e3779b97f4a7c15U >> (64 - bits)];
            const std::size_t twin = slot;
            const bool is_twin =
                (twin < count) & ((std::uint64_t{contacts[twin].b} << 32 | contacts[twin].a) == pair);
            const std::size_t target = select(is_twin & (own < unlikeness[twin]), twin, count);
            contacts[target] = contact;
            unlikeness[target] = own;
            slot = static_cast<std::uint32_t>(select(is_twin, twin, count));
            count += !is_twin;
        }
        distinct = count;
    });
    graph.contacts.resize(distinct);
}

template <int kWidth>
void Merger::merge_rows(RegionGraph& graph, float limit) {
    const auto given = static_cast<double>(graph.size());
    const float reach = kWidth == kOwnCost ? tuning::kCarefulReach : tuning::kRoundReach;
    float threshold = 0;
    while (!graph.contacts.empty()) {
        if constexpr (kWidth == kOwnCost) {
            pick_by_own_cost(graph);
        } else {
            pick_contacts<kWidth>(graph);
        }
        sort_picks(graph);
        threshold = std::max(tuning::kLeastGrowth * threshold, reach * cost_of(picks_[picks_.size() / 2]));
        join_picks<kWidth>(graph, std::min(threshold, limit));
        renumber_regions<kWidth>(graph);
        contract_contacts(graph);
        done_ = 1 - graph.size() / given;
        if (threshold > limit) break;
    }
}

const std::vector<Contact>& Merger::merge(RegionGraph& graph, float limit) {
    joins_.clear();
    firsts_.resize(graph.size());
    std::iota(firsts_.begin(), firsts_.end(), 0);
    constexpr int kOneFeature = kFeatures + 1;
    if (cost_) {
        merge_rows<kOwnCost>(graph, limit);
    } else if (graph.width == kOneFeature) {
        merge_rows<kOneFeature>(graph, limit);
    } else if (graph.width == kOneFeature + 1) {  // As with a mask.
        merge_rows<kOneFeature + 1>(graph, limit);
    } else {
        merge_rows<kAnyWidth>(graph, limit);
    }
    return joins_;
}

const std::vector<RegionId>& Merger::outcomes() {
    numbers_.resize(firsts_.size());
    for (RegionId left = 0; left < firsts_.size() - joins_.size(); ++left) numbers_[firsts_[left]] = left;
    for (auto join = joins_.rbegin(); join != joins_.rend(); ++join) numbers_[join->b] = numbers_[join->a];
    return numbers_;
}

}  // namespace ddsfc::detail
