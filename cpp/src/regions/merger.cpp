// In a round each region picks its cheapest contact, as in Boruvka's algorithm. Joining all the picks would
// chain unlike regions together, so they are taken cheapest first, each is weighed again with its regions as
// they have grown, and those that now cost too much wait for a later round. That comes close to joining the
// cheapest pair every time, while nearly all the work is in plain passes over the contacts, without branches.
#include "regions/merger.hpp"

#include <array>
#include <numeric>

#include "common/bits.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

constexpr std::uint64_t kNoPick = std::numeric_limits<std::uint64_t>::max();

std::uint64_t pick_of(float cost, std::size_t contact) {
    return std::uint64_t{bit_cast<std::uint32_t>(cost)} << 32 | contact;
}
float cost_of(std::uint64_t pick) { return bit_cast<float>(static_cast<std::uint32_t>(pick >> 32)); }
std::uint32_t contact_of(std::uint64_t pick) { return static_cast<std::uint32_t>(pick); }

/// Joins are noted on the stack, so many at a time.
constexpr std::size_t kJoinRun = 512;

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

/// Finds the costs and the unlikeness of some contacts. Their rows are first gathered, so that the roots and
/// divisions of several contacts are taken at once.
template <int kWidth>
void Merger::weigh(const RegionGraph& graph, std::size_t begin, std::size_t end) {
    const std::size_t width = width_of<kWidth>(graph);
    const float* const rows = graph.rows.data();
    const ContactList::Ends* const ends = contacts_.ends();
    float* __restrict costs = contacts_.costs();
    float* __restrict unlikeness = contacts_.unlikeness();
    if constexpr (kWidth == kOwnCost) {
        for (std::size_t i = begin; i < end; ++i)
            costs[i] = cost_(rows + ends[i].a * width, rows + ends[i].b * width);
    } else {
        const Metric metric = metric_;
        constexpr std::size_t kRun = 128;
        std::array<std::array<float, 4>, kRun> squares;
        std::array<std::array<float, 2>, kRun> sizes;
        for (std::size_t first = begin; first < end; first += kRun) {
            const std::size_t count = std::min(kRun, end - first);
            for (std::size_t i = 0; i < count; ++i) {
                const float *a = rows + ends[first + i].a * width, *b = rows + ends[first + i].b * width;
                squares[i] = metric.squares(a, b, width);
                sizes[i] = {a[kSize], b[kSize]};
            }
            for (std::size_t i = 0; i < count; ++i) {
                const Metric::Terms terms = metric.terms(squares[i]);
                costs[first + i] = metric.joining_cost(&sizes[i][0], &sizes[i][1], terms);
                unlikeness[first + i] = terms.unlikeness();
            }
        }
    }
}

template <int kWidth>
void Merger::pick_contacts(const RegionGraph& graph) {
    contacts_.for_ranges(kWidth == kOwnCost ? 1024 : 16384, [&](std::size_t begin, std::size_t end) {
        vectorized([&] { weigh<kWidth>(graph, begin, end); });
    });
    picks_.resize(graph.size());
    std::fill(picks_.begin(), picks_.end(), kNoPick);
    in_batches(contacts_.size(), [picks = picks_.data(), ends = contacts_.ends(), costs = contacts_.costs()](
                                     std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
            const Pick pick = pick_of(costs[i], i);
            const auto [a, b] = ends[i];
            picks[a] = std::min(picks[a], pick);
            picks[b] = std::min(picks[b], pick);
        }
    });
}

/// A counting sort by the costs' leading bits, which gives eight steps to each doubling. A contact that both
/// of its regions picked is kept once.
void Merger::sort_picks() {
    constexpr int kShift = 52;
    std::array<std::uint32_t, (kNoPick >> kShift) / 2 + 1> starts{};
    sorted_.resize(std::max(sorted_.size(), picks_.size()));
    std::size_t count = 0, least = starts.size(), most = 0;
    for (RegionId region = 0; region < picks_.size(); ++region) {
        const Pick pick = picks_[region];
        if (pick == kNoPick) continue;
        const RegionId first = contacts_.ends()[contact_of(pick)].a;
        const bool kept = (first == region) | (picks_[first] != pick);
        sorted_[count] = pick;
        count += kept;
        const auto step = static_cast<std::size_t>(pick >> kShift);
        starts[step] += kept;
        least = std::min(least, step);
        most = std::max(most, step);
    }
    std::exclusive_scan(starts.data() + least, starts.data() + most + 1, starts.data() + least, 0U);
    for (std::size_t i = 0; i < count; ++i) picks_[starts[sorted_[i] >> kShift]++] = sorted_[i];
    picks_.resize(count);
}

template <int kWidth>
void Merger::join_picks(RegionGraph& graph, float threshold) {
    const std::size_t width = width_of<kWidth>(graph);
    parents_.resize(graph.size());
    std::iota(parents_.begin(), parents_.end(), 0);
    // The caller's own cost is dear, so it is not asked again for two regions that are as they were.
    std::vector<std::uint8_t> has_grown(kWidth == kOwnCost ? graph.size() : 0);
    const auto own_cost = [&](Pick pick, RegionId low, RegionId high, const float* kept,
                              const float* absorbed) {
        const auto [a, b] = contacts_.ends()[contact_of(pick)];
        return a == low && b == high && has_grown[a] == 0 && has_grown[b] == 0 ? cost_of(pick)
                                                                               : cost_(kept, absorbed);
    };
    const auto join_run = [&, metric = metric_](std::size_t begin, std::size_t end) {
        const Pick* const picks = picks_.data();
        const ContactList::Ends* const ends = contacts_.ends();
        float* const rows = graph.rows.data();
        std::array<Contact, kJoinRun> joined;  // By the numbers of this round.
        std::size_t count = 0;
        for (std::size_t i = begin; i < end; ++i) {
            if (runner_ != nullptr) {  // Only then may the graph be too large for the cache.
                prefetch(ends + contact_of(picks[std::min(i + 16, end - 1)]));
                const ContactList::Ends ahead = ends[contact_of(picks[std::min(i + 8, end - 1)])];
                prefetch(rows + ahead.a * width);
                prefetch(rows + ahead.b * width);
            }
            const ContactList::Ends contact = ends[contact_of(picks[i])];
            const RegionId a = find(contact.a), b = find(contact.b);
            const RegionId low = select(a < b, a, b), high = a ^ b ^ low;
            float* kept = rows + low * width;
            const float* absorbed = rows + high * width;
            const float cost =
                kWidth == kOwnCost
                    ? own_cost(picks[i], low, high, kept, absorbed)
                    : metric.joining_cost(kept, absorbed, metric.compare(kept, absorbed, width));
            const bool joins =
                (a != b) & !(cost > std::min(threshold, tuning::kMostRise * cost_of(picks[i])));
            // For a short row, absorbing nothing is cheaper than a branch that is often mispredicted.
            if (kWidth <= 0 && !joins) continue;
            absorb(kept, absorbed, width, joins);
            parents_[high] = select(joins, low, high);
            if constexpr (kWidth == kOwnCost) has_grown[low] = 1;
            joined[count] = {low, high, contact_of(picks[i])};
            count += joins;
        }
        for (std::size_t i = 0; i < count; ++i)
            joined[i] = {firsts_[joined[i].a], firsts_[joined[i].b], contacts_.tag(joined[i].tag)};
        joins_.insert(joins_.end(), joined.data(), joined.data() + count);
    };
    in_batches(picks_.size(), [&](std::size_t begin, std::size_t end) {
        const auto is_dear = [threshold](Pick pick) { return !(cost_of(pick) <= threshold); };
        end = std::find_if(picks_.data() + begin, picks_.data() + end, is_dear) - picks_.data();
        for (; begin < end; begin += kJoinRun) join_run(begin, std::min(begin + kJoinRun, end));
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
        if (kWidth > 0 || parents_[region] == region)
            copy_row(rows + region * width, rows + count * width, width);
        firsts_[count] = firsts_[region];
        numbers_[region] = count;
        numbers_[region] = numbers_[parents_[region]];
        count += parents_[region] == region;
    }
    graph.rows.resize(count * width);
}

template <int kWidth>
void Merger::merge_rows(RegionGraph& graph, float limit) {
    const auto given = static_cast<double>(graph.size());
    const float reach = kWidth == kOwnCost ? tuning::kCarefulReach : tuning::kRoundReach;
    float threshold = 0;
    while (contacts_.size() > 0) {
        pick_contacts<kWidth>(graph);
        sort_picks();
        threshold = std::max(tuning::kLeastGrowth * threshold, reach * cost_of(picks_[picks_.size() / 2]));
        join_picks<kWidth>(graph, std::min(threshold, limit));
        renumber_regions<kWidth>(graph);
        contacts_.contract(numbers_.data());
        done_ = 1 - graph.size() / given;
        if (threshold > limit) break;
    }
}

const std::vector<Contact>& Merger::merge(RegionGraph& graph, float limit) {
    return merge(graph, graph.contacts.data(), graph.contacts.size(), limit);
}

const std::vector<Contact>& Merger::merge(RegionGraph& graph, const Contact* contacts, std::size_t count,
                                          float limit) {
    contacts_.assign(contacts, count);
    merge_on(graph, limit);
    contacts_.write_to(graph.contacts);
    return joins_;
}

const std::vector<Contact>& Merger::merge(RegionGraph& graph, std::vector<ContactRun> contacts, float limit) {
    contacts_.assign(std::move(contacts));
    return merge_on(graph, limit);
}

const std::vector<Contact>& Merger::merge_on(RegionGraph& graph, float limit) {
    joins_.clear();
    joins_.reserve(graph.size());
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
