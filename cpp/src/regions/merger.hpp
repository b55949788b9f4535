// Merging the regions of any graph, in rounds.
#pragma once

#include <limits>

#include "common/runner.hpp"
#include "regions/contact_list.hpp"

namespace ddsfc::detail {

class Merger {
public:
    /// Following the tags takes a good part of the time. Where they are ignored, all come back as 0.
    enum class Tags : std::uint8_t { followed, ignored };

    /// A merger on the calling thread may be given the runner, to report to and to weigh on all threads.
    explicit Merger(const Metric& metric, Runner* runner = nullptr, Tags tags = Tags::followed)
        : metric_(metric), runner_(runner), contacts_(tags == Tags::followed, runner) {}

    /// With a cost of the caller's own for joining two rows. It must be finite and not negative. Such a
    /// merger is for few regions, takes smaller rounds, and ignores tags.
    using Cost = std::function<float(const float*, const float*)>;
    Merger(Cost cost, Runner& runner) : cost_(std::move(cost)), runner_(&runner), contacts_(false, &runner) {}

    /// Joins touching regions, the cheap ones first, until most joins left cost more than `limit`. `graph`
    /// becomes the graph of the regions that are left. Returns the joins in order, each with the tag of the
    /// contact where its sides were most alike. There a region goes by the number of its first given part,
    /// and `a` is below `b`.
    const std::vector<Contact>& merge(RegionGraph& graph,
                                      float limit = std::numeric_limits<float>::infinity());

    /// The same with `count` contacts in place of the graph's own.
    const std::vector<Contact>& merge(RegionGraph& graph, const Contact* contacts, std::size_t count,
                                      float limit);

    /// The same for a graph whose contacts are given in runs. That spares putting them together on one
    /// thread. Those that are left are in `contacts()`, and not in the graph.
    const std::vector<Contact>& merge(RegionGraph& graph, std::vector<ContactRun> contacts,
                                      float limit = std::numeric_limits<float>::infinity());

    /// Goes on from where that ended.
    const std::vector<Contact>& merge_on(RegionGraph& graph, float limit);

    const ContactList& contacts() const { return contacts_; }

    /// For each given region, the one that it has become part of.
    const std::vector<RegionId>& outcomes();

private:
    /// A cost's bits above a contact's number. Costs are not negative, so picks sort by cost.
    using Pick = std::uint64_t;

    template <int kWidth>
    void merge_rows(RegionGraph& graph, float limit);
    template <int kWidth>
    void weigh(const RegionGraph& graph, std::size_t begin, std::size_t end);
    template <int kWidth>
    void pick_contacts(const RegionGraph& graph);
    void sort_picks();
    template <int kWidth>
    void join_picks(RegionGraph& graph, float threshold);
    template <int kWidth>
    void renumber_regions(RegionGraph& graph);

    template <class Body>
    void in_batches(std::size_t count, const Body& body);
    RegionId find(RegionId region);

    Metric metric_{};
    Cost cost_;
    Runner* runner_;
    double done_ = 0;
    ContactList contacts_;
    std::vector<Pick> picks_;  ///< By region.
    std::vector<Pick> sorted_;
    std::vector<RegionId> parents_;
    std::vector<RegionId> numbers_;  ///< Each region's number in the next round.
    std::vector<RegionId> firsts_;   ///< Each region's first given part.
    std::vector<Contact> joins_;
};

}  // namespace ddsfc::detail
