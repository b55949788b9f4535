// An exact priority queue for Prim's growth: least weight first, and the oldest among equals.
//
// Weights fall into buckets by value. Pushing appends to a bucket; a bucket is sorted only when the growth
// reaches it, and by then most of its entries are stale and are dropped unsorted. Entries that arrive out of
// order in a sorted bucket go to a binary heap, so no input costs more than n log n.
#pragma once

#include <algorithm>
#include <cstdint>
#include <queue>
#include <tuple>
#include <vector>

#include "common/bits.hpp"
#include "ddsfc/execution.hpp"

namespace ddsfc::detail {

/// `Entry` has a float `weight`.
template <class Entry>
class BucketQueue {
public:
    /// Any weight may be pushed, but the queue is fastest if most lie between `low` and `high`.
    BucketQueue(float low, float high, Index buckets)
        : low_(low),
          last_(static_cast<float>(buckets - 1)),
          density_(last_ / std::max(high - low, 1e-20F)),
          buckets_(buckets),
          occupied_((buckets + 63) / 64) {}

    static constexpr Index kMostBuckets = 64 * 64;

    void push(const Entry& entry) {
        const int index = bucket_of(entry.weight);
        buckets_[index].entries.push_back(entry);
        occupied_[index / 64] |= std::uint64_t{1} << index % 64;
        occupied_words_ |= std::uint64_t{1} << index / 64;
    }

    /// Takes out the first entry, which may be stale; false if none is left. `is_live` lets the queue drop
    /// stale entries early, and `expect` hears of entries that will come out soon.
    template <class IsLive, class Expect>
    bool pop(Entry& entry, const IsLive& is_live, const Expect& expect) {
        while (occupied_words_ != 0) {
            const int word = lowest_bit(occupied_words_);
            const int index = 64 * word + lowest_bit(occupied_[word]);
            Bucket& bucket = buckets_[index];
            const int late_index = late_.empty() ? kMostBuckets : bucket_of(late_.top().entry.weight);
            if (late_index < index) break;
            if (bucket.sorted < bucket.entries.size()) settle(bucket, late_index == index, is_live);
            if (bucket.head == bucket.sorted) {
                clear(index);
                continue;
            }
            if (late_index == index && late_.top().entry.weight < bucket.entries[bucket.head].weight) break;
            if (!late_.empty() && late_.top().entry.weight < bucket.entries[bucket.head].weight) break;
            entry = bucket.entries[bucket.head++];
            if (bucket.head + kLookAhead < bucket.sorted) expect(bucket.entries[bucket.head + kLookAhead]);
            if (bucket.head == bucket.sorted) clear(index);
            return true;
        }
        if (late_.empty()) return false;
        entry = late_.top().entry;
        late_.pop();
        return true;
    }

private:
    static constexpr std::size_t kLookAhead = 3;

    struct Bucket {
        std::vector<Entry> entries;
        std::size_t head = 0;
        std::size_t sorted = 0;
    };

    struct Late {
        Entry entry;
        std::uint64_t age;
        bool operator<(const Late& other) const {
            return std::tie(entry.weight, age) > std::tie(other.entry.weight, other.age);
        }
    };

    int bucket_of(float weight) const {
        return static_cast<int>(std::min(std::max((weight - low_) * density_, 0.0F), last_));
    }

    void clear(int index) {
        Bucket& bucket = buckets_[index];
        bucket.entries.clear();
        bucket.head = bucket.sorted = 0;
        occupied_[index / 64] &= ~(std::uint64_t{1} << index % 64);
        occupied_words_ &= ~(std::uint64_t{occupied_[index / 64] == 0} << index / 64);
    }

    template <class IsLive>
    void settle(Bucket& bucket, bool has_late, const IsLive& is_live) {
        auto& entries = bucket.entries;
        if (bucket.sorted == 0 && !has_late) {
            if (entries.size() > 1) {
                entries.erase(std::remove_if(entries.begin(), entries.end(),
                                             [&](const Entry& e) { return !is_live(e); }),
                              entries.end());
                std::stable_sort(entries.begin(), entries.end(),
                                 [](const Entry& a, const Entry& b) { return a.weight < b.weight; });
            }
        } else {
            while (!has_late && bucket.sorted < entries.size() &&
                   entries[bucket.sorted].weight >= entries[bucket.sorted - 1].weight)
                ++bucket.sorted;
            for (std::size_t i = bucket.sorted; i < entries.size(); ++i) late_.push({entries[i], age_++});
            entries.resize(bucket.sorted);
        }
        bucket.sorted = entries.size();
    }

    float low_;
    float last_;
    float density_;
    std::vector<Bucket> buckets_;
    std::vector<std::uint64_t> occupied_;
    std::uint64_t occupied_words_ = 0;
    std::priority_queue<Late> late_;
    std::uint64_t age_ = 0;
};

}  // namespace ddsfc::detail
