// An exact priority queue for Prim's growth: least weight first, and the oldest among equals.
//
// Pushing appends to a bucket, and needs no weight. A bucket is opened only when it holds the least entry; by
// then many of its entries are stale and are dropped, and the rest are weighed and sorted onto a stack. Those
// that belong far below the stack's top go to a binary heap instead, so no input costs more than n log n.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "common/bits.hpp"
#include "common/buffer.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {

/// It holds numbers of the type `Id`. `Scale` has `weight(id)`, which may wait for memory, and
/// `bucket(weight)`, which never falls as the weight rises and is highest for infinity alone.
template <class Id, class Scale>
class BucketQueue {
public:
    /// There may be up to 64 * 64 buckets. `capacity` is the most entries that will ever wait at once. Only
    /// the memory in use is touched.
    BucketQueue(const Scale& scale, int buckets, Index capacity)
        : scale_(scale),
          ends_(buckets),
          weighed_(buckets),
          pool_(capacity + kChunk * (buckets + 2)),
          next_(capacity / kChunk + buckets + 2),
          fresh_(buckets),
          stack_(kLookAhead + 1, Entry{kNever, 0}) {
        for (int index = 0; index < buckets; ++index) {
            ends_[index] = first_slot(index);
            weighed_[index] = {kNever, first_slot(index)};
        }
        find_first_opened();
    }

    /// `index` must be the bucket of its weight.
    void push(Id id, int index) {
        Id& end = ends_[index];
        pool_[end] = id;
        if (++end % kChunk == 0) extend(end);
        occupied_[index / 64] |= std::uint64_t{1} << index % 64;
        occupied_words_ |= std::uint64_t{1} << index / 64;
    }

    /// Takes out the first entry, which may be stale. The queue must hold a live one. `is_live` lets it drop
    /// stale entries early, `expect` hears of entries that will come out soon, and `pause` is called while
    /// large buckets are opened, which can go on for long if all their entries are stale.
    template <class IsLive, class Expect, class Pause>
    Id pop(const IsLive& is_live, const Expect& expect, const Pause& pause) {
        while (occupied_words_ != 0) {
            const int word = lowest_bit(occupied_words_);
            const int index = 64 * word + lowest_bit(occupied_[word]);
            if (index > first_bucket_ || (index == first_bucket_ && !(least_in(index) < first_weight_)))
                break;
            const Id end = empty(index);
            if (end == first_slot(index) + 1) return pool_[end - 1];
            open(index, end, is_live, pause);
            for (std::size_t k = 1; k <= kLookAhead; ++k) expect(stack_[stack_.size() - k].id);
        }
        const Id id = least_late_ < stack_.back().weight ? pop_late() : pop_stack(expect);
        find_first_opened();
        return id;
    }

private:
    static constexpr Id kChunk = 64;
    static constexpr std::size_t kLookAhead = 10;
    static constexpr std::size_t kDeepest = 64;  ///< In the stack, for each entry that is merged into it.
    static constexpr std::size_t kPauseEvery = 8192;
    static constexpr float kNever = std::numeric_limits<float>::infinity();

    struct Entry {
        float weight;
        Id id;
    };

    /// The least weight among a bucket's entries before the slot `end`.
    struct Weighed {
        float least;
        Id end;
    };

    struct Late {
        Entry entry;
        std::uint64_t age;
        bool operator<(const Late& other) const {
            return std::tie(entry.weight, age) > std::tie(other.entry.weight, other.age);
        }
    };

    static Id first_slot(int index) { return kChunk * static_cast<Id>(index); }

    void extend(Id& end) {
        Id chunk = free_;
        if (chunk == 0) {
            chunk = fresh_++;
        } else {
            free_ = next_[chunk];
        }
        next_[end / kChunk - 1] = chunk;
        end = kChunk * chunk;
    }

    float least_in(int index) {
        auto& [least, slot] = weighed_[index];
        while (slot != ends_[index]) {
            least = std::min(least, scale_.weight(pool_[slot]));
            if (++slot % kChunk == 0) slot = kChunk * next_[slot / kChunk - 1];
        }
        return least;
    }

    void find_first_opened() {
        first_weight_ = std::min(stack_.back().weight, least_late_);
        first_bucket_ = scale_.bucket(first_weight_);
    }

    /// Marks a bucket as empty and returns where its entries end.
    Id empty(int index) {
        const Id end = std::exchange(ends_[index], first_slot(index));
        weighed_[index] = {kNever, first_slot(index)};
        occupied_[index / 64] &= ~(std::uint64_t{1} << index % 64);
        occupied_words_ &= ~(std::uint64_t{occupied_[index / 64] == 0} << index / 64);
        return end;
    }

    template <class IsLive, class Pause>
    void open(int index, Id end, const IsLive& is_live, const Pause& pause) {
        std::size_t count = 0;
        for (auto chunk = static_cast<Id>(index);;) {
            if (ids_.size() < count + kChunk) ids_.resize(2 * count + kChunk);
            std::memcpy(&ids_[count], &pool_[kChunk * chunk], kChunk * sizeof(Id));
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
            std::transform(&ids_[first], &ids_[last], &alive_[first], is_live);
        }
        std::size_t live = 0;
        for (std::size_t i = 0; i < count; ++i) {
            ids_[live] = ids_[i];
            live += alive_[i];
        }
        if (opened_.size() < live) opened_.resize(2 * live);
        for (std::size_t i = 0; i < live; ++i) {
            opened_[i] = {scale_.weight(ids_[i]), ids_[i]};
            if (i % kPauseEvery == kPauseEvery - 1) pause();
        }
        sort_opened(live);
        place_opened(live);
        find_first_opened();
    }

    /// Merges the sorted entries into the stack, but for those that would have to sink too deep.
    void place_opened(std::size_t count) {
        std::size_t from = stack_.size();
        const float bound = std::min(least_late_, stack_[from - std::min(from, 1 + kDeepest * count)].weight);
        std::size_t early = count;
        while (early > 0 && !(opened_[early - 1].weight < bound)) --early;
        for (std::size_t i = early; i < count; ++i) late_.push({opened_[i], age_++});
        if (early < count) least_late_ = late_.top().entry.weight;

        stack_.resize(from + early);
        for (std::size_t i = 0, to = from + early; i < early; ++i) {
            while (stack_[from - 1].weight <= opened_[i].weight) stack_[--to] = stack_[--from];
            stack_[--to] = opened_[i];
        }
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

    template <class Expect>
    Id pop_stack(const Expect& expect) {
        const Id id = stack_.back().id;
        stack_.pop_back();
        expect(stack_[stack_.size() - kLookAhead].id);
        return id;
    }

    Id pop_late() {
        const Id id = late_.top().entry.id;
        late_.pop();
        least_late_ = late_.empty() ? kNever : late_.top().entry.weight;
        return id;
    }

    const Scale& scale_;
    /// A bucket is a list of chunks of the pool, of which the first is its own. This is the slot after its
    /// last.
    std::vector<Id> ends_;
    std::vector<Weighed> weighed_;
    std::array<std::uint64_t, 64> occupied_{};
    std::uint64_t occupied_words_ = 0;
    Buffer<Id> pool_;
    Buffer<Id> next_;  ///< By chunk.
    Id fresh_;         ///< The first chunk never used.
    Id free_ = 0;      ///< The first of a list of used chunks, or 0.

    std::vector<Entry> stack_;  ///< The least entry on top, over a floor of entries that never come out.
    std::priority_queue<Late> late_;
    float least_late_ = kNever;
    std::uint64_t age_ = 0;
    float first_weight_ = kNever;  ///< Of the stack and the heap together.
    int first_bucket_ = 0;

    std::vector<Id> ids_;
    std::vector<Entry> opened_;
    std::vector<unsigned> alive_;
    std::vector<Entry> spare_;
    std::vector<Id> starts_;
};

}  // namespace ddsfc::detail
