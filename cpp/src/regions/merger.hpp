// Merging the regions of any graph, in rounds.
#pragma once

#include <limits>

#include "common/runner.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

class Merger {
public:
    /// A merger on the calling thread may be given the runner, to report to.
    explicit Merger(const Metric& metric, Runner* runner = nullptr) : metric_(metric), runner_(runner) {}

    /// With a cost of the caller's own for joining two rows. It must be finite and not negative. Such a
    /// merger is for few regions, takes smaller rounds, and weighs on all threads.
    using Cost = std::function<float(const float*, const float*)>;
    Merger(Cost cost, Runner& runner) : cost_(std::move(cost)), runner_(&runner) {}

    /// Joins touching regions, the cheap ones first, until most joins left cost more than `limit`. `graph`
    /// becomes the graph of the regions that are left. Returns the joins in order, each with the tag of the
    /// contact where its sides were most alike. There a region goes by the number of its first given part,
    /// and `a` is below `b`.
    const std::vector<Contact>& merge(RegionGraph& graph,
                                      float limit = std::numeric_limits<float>::infinity());

    /// For each given region, the one that it has become part of.
    const std::vector<RegionId>& outcomes();

private:
    /// A cost's bits above a contact's number. Costs are not negative, so picks sort by cost.
    using Pick = std::uint64_t;

    template <int kWidth>
    void merge_rows(RegionGraph& graph, float limit);
    template <int kWidth>
    void pick_contacts(const RegionGraph& graph);
    void pick_by_own_cost(const RegionGraph& graph);
    void sort_picks(const RegionGraph& graph);
    template <int kWidth>
    void join_picks(RegionGraph& graph, float threshold);
    template <int kWidth>
    void renumber_regions(RegionGraph& graph);
    void contract_contacts(RegionGraph& graph);

    template <class Body>
    void in_batches(std::size_t count, const Body& body);
    RegionId find(RegionId region);

    Metric metric_{};
    Cost cost_;
    Runner* runner_;
    double done_ = 0;
    std::vector<float> unlikeness_;  ///< By contact.
    std::vector<Pick> picks_;        ///< By region.
    std::vector<Pick> sorted_;
    std::vector<RegionId> parents_;
    std::vector<RegionId> numbers_;  ///< Each region's number in the next round.
    std::vector<RegionId> firsts_;   ///< Each region's first given part.
    std::vector<Contact> joins_;
    std::vector<std::uint32_t> recent_;
};

}  // namespace ddsfc::detail
