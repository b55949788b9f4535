// The contacts of a graph while its regions merge.
#pragma once

#include "common/buffer.hpp"
#include "common/runner.hpp"
#include "regions/graph.hpp"

namespace ddsfc::detail {

/// Some of a graph's contacts, whose regions are numbered from `first` on.
struct ContactRun {
    std::vector<Contact> contacts;
    RegionId first = 0;
};

class ContactList {
public:
    struct Ends {
        RegionId a, b;
    };

    /// Without `follows_tags`, all tags are 0. `runner` may be null; the list reports to it and uses its
    /// threads.
    ContactList(bool follows_tags, Runner* runner) : follows_tags_(follows_tags), runner_(runner) {}

    void assign(const Contact* contacts, std::size_t count);
    void assign(std::vector<ContactRun> runs);
    void write_to(std::vector<Contact>& contacts) const;

    std::size_t size() const { return size_; }
    const Ends* ends() const { return ends_; }
    Index tag(std::size_t contact) const { return follows_tags_ ? tags_[contact] : 0; }

    /// For the caller to fill: what joining a contact's regions costs, and how unlike they are.
    float* costs() { return costs_; }
    float* unlikeness() { return unlikeness_; }

    /// Gives the regions their new `numbers`, and drops the contacts inside one. Of several between two
    /// regions it keeps the tag of the one whose sides were most alike, since that is where the curve will
    /// cross.
    void contract(const RegionId* numbers);

    /// Runs `task(begin, end)` on ranges of the contacts: of `grain` on all threads, or without a runner of
    /// all.
    template <class Task>
    void for_ranges(Index grain, const Task& task) const {
        if (runner_ == nullptr) return task(0, static_cast<Index>(size_));
        runner_->part(0).for_ranges(static_cast<Index>(size_), grain, task);
    }

private:
    /// What contracting has found in a range of the list.
    struct Range {
        std::size_t between = 0;           ///< How many of its contacts lie between regions.
        std::uint32_t first = 0, end = 0;  ///< The new numbers of those without an earlier twin.
        std::vector<std::uint32_t> late;   ///< Those whose twin lies in an earlier range.
    };

    void resize(std::size_t size);
    void copy(const Contact* contacts, std::size_t count, RegionId first, std::size_t place);
    template <bool kFollowsTags>
    std::size_t drop_inner(const RegionId* numbers, std::size_t begin, std::size_t end);
    template <bool kFollowsTags>
    std::uint32_t drop_twins(std::size_t begin, std::size_t end, int bits, std::uint32_t count);
    std::uint64_t rank_of(std::size_t contact) const;
    void choose_tags(Range& range, std::size_t begin);
    template <bool kFollowsTags>
    void contract_with(const RegionId* numbers);

    bool follows_tags_;
    Runner* runner_;
    std::size_t size_ = 0, room_ = 0;
    /// All the arrays lie in one buffer, which gets huge pages where each alone would not.
    Buffer<std::byte> memory_;
    Ends* ends_ = nullptr;
    Index *tags_ = nullptr, *new_tags_ = nullptr;
    float *costs_ = nullptr, *unlikeness_ = nullptr;
    /// While contracting, for each contact between regions: its number before, and its number after.
    std::uint32_t *sources_ = nullptr, *targets_ = nullptr;
    std::uint64_t* best_ = nullptr;  ///< By new contact: the least rank among its twins.
    /// The cache of twins: in each slot the latest pair of regions, and its new number.
    std::uint64_t* recent_pairs_ = nullptr;
    std::uint32_t* recent_targets_ = nullptr;
    std::vector<Range> ranges_;
};

}  // namespace ddsfc::detail
