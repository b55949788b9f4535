// Merging regions in rounds.
#pragma once

#include "grid/regions/graph.hpp"
#include "grid/spanning_tree.hpp"

namespace ddsfc::detail {

class Merger {
public:
    /// A merger on the calling thread may be given the runner, to report to.
    Merger(const Metric& metric, Links& links, Runner* runner = nullptr)
        : metric_(metric), links_(links), runner_(runner) {}

    /// Joins touching regions, the cheap ones first, until most joins left cost more than `limit`. Each join
    /// adds one link. `graph` becomes the graph of the regions that are left.
    void merge(RegionGraph& graph, float limit);

    /// The region that one of the given regions has become part of.
    RegionId outcome(RegionId region) const { return outcomes_[region]; }

private:
    /// A cost's bits above a contact's number. Costs are not negative, so picks sort by cost.
    using Pick = std::uint64_t;

    template <int kWidth>
    void merge_rows(RegionGraph& graph, float limit);
    template <int kWidth>
    void pick_contacts(const RegionGraph& graph);
    void sort_picks(const RegionGraph& graph);
    template <int kWidth>
    void join_picks(RegionGraph& graph, float threshold);
    template <int kWidth>
    void renumber_regions(RegionGraph& graph);
    void contract_contacts(RegionGraph& graph);

    template <class Body>
    void in_batches(std::size_t count, const Body& body);
    RegionId find(RegionId region);

    Metric metric_;
    Links& links_;
    Runner* runner_;
    double done_ = 0;
    std::vector<float> unlikeness_;  ///< By contact.
    std::vector<Pick> picks_;        ///< By region.
    std::vector<Pick> sorted_;
    std::vector<RegionId> parents_;
    std::vector<RegionId> numbers_;  ///< Each region's number in the next round.
    std::vector<RegionId> outcomes_;
    std::vector<std::uint32_t> recent_;
};

}  // namespace ddsfc::detail
