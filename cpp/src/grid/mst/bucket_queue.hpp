// An exact priority queue for Prim's growth: least weight first, and the oldest among equals.
//
// Pushing appends to a bucket chosen by weight. A bucket is opened only when it holds the least entry; by
// then many of its entries are stale and are dropped, and the rest are sorted onto a stack. Those that belong
// somewhere below the stack's top go to a binary heap instead, so no input costs more than n log n.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <queue>
#include <tuple>
#include <vector>

#include "common/bits.hpp"
#include "common/buffer.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {

/// `Entry` has a float `weight`. The caller chooses buckets, by any function of the weight that never falls.
template <class Entry>
class BucketQueue {
public:
    /// There may be up to 64 * 64 buckets. `capacity` is the most entries that will ever wait at once. Only
    /// the memory in use is touched.
    BucketQueue(int buckets, Index capacity)
        : buckets_(buckets),
          pool_(capacity + kChunk * (buckets + 2)),
          next_(capacity / kChunk + buckets + 2),
          fresh_(buckets),
          stack_(kLookAhead + 1, Entry{kNever, 0}) {
        for (int index = 0; index < buckets; ++index) buckets_[index] = {kNever, first_slot(index)};
    }

    void push(const Entry& entry, int index) {
        Bucket& bucket = buckets_[index];
        bucket.least = std::min(bucket.least, entry.weight);
        pool_[bucket.end] = entry;
        if (++bucket.end % kChunk == 0) extend(bucket);
        occupied_[index / 64] |= std::uint64_t{1} << index % 64;
        occupied_words_ |= std::uint64_t{1} << index / 64;
    }

    /// Takes out the first entry, which may be stale. The queue must hold a live one. `is_live` lets it drop
    /// stale entries early, `expect` hears of entries that will come out soon, and `pause` is called while
    /// large buckets are opened, which can go on for long if all their entries are stale.
    template <class IsLive, class Expect, class Pause>
    Entry pop(const IsLive& is_live, const Expect& expect, const Pause& pause) {
        while (occupied_words_ != 0) {
            const int word = lowest_bit(occupied_words_);
            const int index = 64 * word + lowest_bit(occupied_[word]);
            const float bound = std::min(stack_.back().weight, least_late_);
            if (!(buckets_[index].least < bound)) break;
            const Slot end = empty(index);
            if (end == first_slot(index) + 1) return pool_[end - 1];
            open(index, end, bound, is_live, pause);
            for (std::size_t k = 1; k <= kLookAhead; ++k) expect(stack_[stack_.size() - k]);
        }
        if (least_late_ < stack_.back().weight) return pop_late();
        const Entry entry = stack_.back();
        stack_.pop_back();
        expect(stack_[stack_.size() - kLookAhead]);
        return entry;
    }

private:
    using Slot = decltype(Entry::id);
    static constexpr Slot kChunk = 64;
    static constexpr std::size_t kLookAhead = 10;
    static constexpr std::size_t kPauseEvery = 8192;
    static constexpr float kNever = std::numeric_limits<float>::infinity();

    /// A list of chunks of the pool. The first is the bucket's own.
    struct Bucket {
        float least;
        Slot end;
    };

    struct Late {
        Entry entry;
        std::uint64_t age;
        bool operator<(const Late& other) const {
            return std::tie(entry.weight, age) > std::tie(other.entry.weight, other.age);
        }
    };

    static Slot first_slot(int index) { return kChunk * static_cast<Slot>(index); }

    void extend(Bucket& bucket) {
        Slot chunk = free_;
        if (chunk == 0) {
            chunk = fresh_++;
        } else {
            free_ = next_[chunk];
        }
        next_[bucket.end / kChunk - 1] = chunk;
        bucket.end = kChunk * chunk;
    }

    /// Marks a bucket as empty and returns where its entries end.
    Slot empty(int index) {
        const Slot end = buckets_[index].end;
        buckets_[index] = {kNever, first_slot(index)};
        occupied_[index / 64] &= ~(std::uint64_t{1} << index % 64);
        occupied_words_ &= ~(std::uint64_t{occupied_[index / 64] == 0} << index / 64);
        return end;
    }

    template <class IsLive, class Pause>
    void open(int index, Slot end, float bound, const IsLive& is_live, const Pause& pause) {
        std::size_t count = 0;
        for (auto chunk = static_cast<Slot>(index);;) {
            if (opened_.size() < count + kChunk) opened_.resize(2 * count + kChunk);
            std::memcpy(&opened_[count], &pool_[kChunk * chunk], kChunk * sizeof(Entry));
            if (chunk == end / kChunk) break;
            count += kChunk;
            chunk = next_[chunk];
            if (count % kPauseEvery == 0) pause();
        }
        if (count > 0) {
            next_[end / kChunk] = free_;
            free_ = next_[index];
        }
        count += end % kChunk;
        // Asking about all entries before moving any lets the look-ups wait for memory together.
        if (alive_.size() < count) alive_.resize(2 * count);
        for (std::size_t first = 0; first < count; first += kPauseEvery) {
            if (first > 0) pause();
            const std::size_t last = std::min(count, first + kPauseEvery);
            std::transform(&opened_[first], &opened_[last], &alive_[first], is_live);
        }
        std::size_t live = 0;
        for (std::size_t i = 0; i < count; ++i) {
            opened_[live] = opened_[i];
            live += alive_[i];
        }
        sort_opened(live);
        std::size_t early = live;
        while (early > 0 && !(opened_[early - 1].weight < bound)) --early;
        for (std::size_t i = early; i < live; ++i) late_.push({opened_[i], age_++});
        if (early < live) least_late_ = late_.top().entry.weight;
        while (early > 0) stack_.push_back(opened_[--early]);
    }

    /// A stable sort. Spreading the entries over as many bins leaves little for insertion to do.
    void sort_opened(std::size_t count) {
        const auto lighter = [](const Entry& a, const Entry& b) { return a.weight < b.weight; };
        Entry* const entries = opened_.data();
        if (count > 8) {
            float low = kNever;
            float high = -kNever;
            for (std::size_t i = 0; i < count; ++i) {
                low = std::min(low, entries[i].weight);
                high = std::max(high, entries[i].weight);
            }
            if (low == high) return;
            const double density = static_cast<double>(count) / (double{high} - low);
            const auto bin = [&](const Entry& e) {
                return static_cast<std::int64_t>((double{e.weight} - low) * density);
            };
            starts_.assign(count + 2, 0);
            spare_.assign(entries, entries + count);
            for (const Entry& entry : spare_) ++starts_[bin(entry) + 1];
            for (std::size_t i = 0; i < count; ++i) starts_[i + 1] += starts_[i];
            for (const Entry& entry : spare_) entries[starts_[bin(entry)]++] = entry;
        }
        std::size_t moves = 0;
        for (std::size_t i = 1; i < count; ++i) {
            const Entry entry = entries[i];
            std::size_t place = i;
            for (; place > 0 && lighter(entry, entries[place - 1]); --place)
                entries[place] = entries[place - 1];
            entries[place] = entry;
            moves += i - place;
            if (moves > 16 * count) return std::stable_sort(entries, entries + count, lighter);
        }
    }

    Entry pop_late() {
        const Entry entry = late_.top().entry;
        late_.pop();
        least_late_ = late_.empty() ? kNever : late_.top().entry.weight;
        return entry;
    }

    std::vector<Bucket> buckets_;
    std::array<std::uint64_t, 64> occupied_{};
    std::uint64_t occupied_words_ = 0;
    Buffer<Entry> pool_;
    Buffer<Slot> next_;  ///< By chunk.
    Slot fresh_;         ///< The first chunk never used.
    Slot free_ = 0;      ///< The first of a list of used chunks, or 0.

    std::vector<Entry> stack_;  ///< The least entry on top, over a floor of entries that never come out.
    std::priority_queue<Late> late_;
    float least_late_ = kNever;
    std::uint64_t age_ = 0;

    std::vector<Entry> opened_;
    std::vector<unsigned> alive_;
    std::vector<Entry> spare_;
    std::vector<Slot> starts_;
};

}  // namespace ddsfc::detail
