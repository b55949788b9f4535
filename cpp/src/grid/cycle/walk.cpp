// Writing the cycle is list ranking, done here with random splitters (Helman and JaJa 1999).
//
// About one block in a thousand is a *splitter*. Splitters cut the cycle into *sublists*, which threads first
// measure and, once a short sequential pass over the splitters has placed them, write. Following a sublist is
// a chain of dependent table look-ups, so each thread follows several at once.
#include "grid/cycle/walk.hpp"

#include <atomic>

#include "common/bits.hpp"
#include "common/unroll.hpp"
#include "grid/cycle/stepper.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kSplitterSpacing = 1024;
constexpr Code kSplitter = 0x4000;
/// A door's flags: a walker has arrived at it, and a walker has taken on noting its sublist.
constexpr std::uint8_t kReached = 1, kNoted = 2;
using DoorFlags = std::vector<std::atomic<std::uint8_t>>;

/// A sublist, as seen from the splitter's door at which it begins. Doors are numbered splitter * kDoors +
/// door.
struct Sublist {
    Index cells;
    Index far_door;
};

struct PlacedSublist {
    Index door;
    Index offset;
    Index cells;
};

/// Advances walkers in lockstep. `start` gives a new one, or false; `step` returns whether it has arrived.
template <int kLanes, class Walker, class Start, class Step, class Arrive>
void interleave(const Start& start, const Step& step, const Arrive& arrive) {
    std::array<Walker, kLanes> walkers{};
    int busy = 0;
    for (;;) {
        while (busy < kLanes && start(walkers[busy])) ++busy;
        if (busy < kLanes) break;
        std::array<Walker, kLanes> lanes = walkers;
        unsigned arrived = 0;
        while (arrived == 0) {
            unroll<kLanes>([&](auto lane) { arrived |= unsigned{step(lanes[lane])} << lane; });
        }
        busy = 0;
        for (int lane = 0; lane < kLanes; ++lane) {
            if ((arrived >> lane & 1) != 0) {
                arrive(lanes[lane]);
            } else {
                walkers[busy++] = lanes[lane];
            }
        }
    }
    while (busy > 0) {
        for (int lane = busy; lane-- > 0;) {
            if (!step(walkers[lane])) continue;
            arrive(walkers[lane]);
            walkers[lane] = walkers[--busy];
        }
    }
}

template <class Order>
class Walk {
public:
    Walk(Code* codes, const KeptCorners* kept, const Lattice& lattice, const Vec3& start, Runner& runner)
        : codes_(codes),
          lattice_(lattice),
          start_block_(lattice.block_index({start[0] / 2, start[1] / 2, start[2] / 2})),
          start_corner_(static_cast<int>(start[0] % 2 + start[1] % 2 * 2 + start[2] % 2 * 4)),
          splitters_((volume(lattice.blocks) + kSplitterSpacing - 1) / kSplitterSpacing),
          sublists_(splitters_ * kDoors),
          stepper_(lattice, with_splitters(codes), kept, runner) {}

    /// Returns the number of cells written.
    Index write(Order* order, Runner& runner) {
        DoorFlags flags(splitters_ * kDoors);
        runner.part(0.3).for_ranges(splitters_, 32, [&](Index begin, Index end) {
            stepper_.specialize(
                [&](auto is_plain) { measure_sublists<decltype(is_plain)::value>(begin, end, flags); });
        });
        const Index length = place_sublists(runner);
        runner.for_ranges(static_cast<Index>(placed_.size()), 32, [&](Index begin, Index end) {
            stepper_.specialize(
                [&](auto is_plain) { write_sublists<decltype(is_plain)::value>(begin, end, order); });
        });
        // Written last, so that the threads above are the first to touch the output's pages.
        for (const auto& [offset, cell] : splitter_cells_)
            order[offset < 0 ? offset + length : offset] = cell;
        return length;
    }

private:
    Code* with_splitters(Code* codes) const {
        for (Index splitter = 0; splitter < splitters_; ++splitter) codes[block_of(splitter)] |= kSplitter;
        return codes;
    }

    /// One block in each run of kSplitterSpacing, at random so that no pattern in the tree can avoid them
    /// all.
    Index block_of(Index splitter) const {
        if (splitter == start_block_ / kSplitterSpacing) return start_block_;
        const Index first = splitter * kSplitterSpacing;
        const Index room = std::min(kSplitterSpacing, volume(lattice_.blocks) - first);
        return first + static_cast<Index>(mix(splitter) % room);
    }

    const std::array<CycleTable::Visit, 16>& visits_of(Index block) const {
        return table_.visits[codes_[block] & (kSplitter - 1)];
    }

    Order first_cell(Index block) const {
        const Vec3 at = lattice_.block_at(block);
        return static_cast<Order>(lattice_.cell_index({2 * at[0], 2 * at[1], 2 * at[2]}));
    }

    /// A sublist has two ends. Marking those that a walker arrived at spares most second walks, and of two
    /// walkers only one notes what it found.
    template <bool kIsPlain>
    void measure_sublists(Index begin, Index end, DoorFlags& flags) {
        struct Walker {
            Cursor at;
            Index cells;
            Index origin;
        };
        Index next = 0;
        const auto start = [&](Walker& walker) {
            while (next < (end - begin) * kDoors) {
                const Index splitter = begin + next % (end - begin);
                const Index door = next++ / (end - begin);
                const Index block = block_of(splitter);
                if (visits_of(block)[door] == CycleTable::kNoVisit) continue;
                if ((flags[splitter * kDoors + door].load(std::memory_order_relaxed) & kReached) != 0)
                    continue;
                walker = {stepper_.beyond(codes_ + block, door), 0, splitter * kDoors + door};
                return true;
            }
            return false;
        };
        const auto step = [this](Walker& walker) {
            if ((*walker.at.code & (kInRing | kSplitter)) == kSplitter) return true;
            walker.cells += stepper_.template count<kIsPlain>(walker.at);
            return false;
        };
        const auto arrive = [&](const Walker& walker) {
            const Index far_door = (walker.at.code - codes_) / kSplitterSpacing * kDoors + walker.at.entry;
            flags[far_door].fetch_or(kReached, std::memory_order_relaxed);
            if ((flags[std::min(walker.origin, far_door)].fetch_or(kNoted, std::memory_order_relaxed) &
                 kNoted) != 0)
                return;
            sublists_[walker.origin] = {walker.cells, far_door};
            sublists_[far_door] = {walker.cells, walker.origin};
        };
        interleave<8, Walker>(start, step, arrive);
    }

    /// The door through which the curve enters the start's block to reach the start, and the cells before it.
    std::pair<int, Index> find_start() const {
        const KeptCorners kept = stepper_.kept_at({codes_ + start_block_, 0});
        for (int door = 0;; ++door) {
            const CycleTable::Visit visit = visits_of(start_block_)[door];
            if (visit == CycleTable::kNoVisit) continue;
            const Arc& arc = table_.arcs[visit / 16];
            for (int i = 0, before = 0; i < arc.length; before += kept >> arc.corners[i++] & 1) {
                if (arc.corners[i] == start_corner_) return {door, before};
            }
        }
    }

    /// Goes once round the splitters, lists their own cells, and gives each sublist its place. Returns the
    /// number of cells passed.
    Index place_sublists(Runner& runner) {
        const auto [first_entry, before_start] = find_start();
        const Index first_door = start_block_ / kSplitterSpacing * kDoors + first_entry;
        Index splitter = start_block_ / kSplitterSpacing;
        Index entry = first_entry;
        Index offset = -before_start;
        // A block of a spanning tree has two links on average, and as many sublists begin at it.
        placed_.reserve(3 * splitters_);
        splitter_cells_.reserve(splitters_ << lattice_.ndim);
        for (Index passed = 1;; ++passed) {
            const Index block = block_of(splitter);
            const CycleTable::Visit visit = visits_of(block)[entry];
            std::array<Order, 8> cells{};
            const Index count = stepper_.write_some(visit / 16, stepper_.kept_at({codes_ + block, entry}),
                                                    first_cell(block), cells.data());
            for (Index i = 0; i < count; ++i) splitter_cells_.emplace_back(offset++, cells[i]);
            if (entry == CycleTable::kWholeCycle) break;
            const Index door = splitter * kDoors + visit % 16;
            const Sublist& sublist = sublists_[door];
            if (sublist.cells > 0) placed_.push_back({door, offset, sublist.cells});
            offset += sublist.cells;
            if (sublist.far_door == first_door) break;
            splitter = sublist.far_door / kDoors;
            entry = sublist.far_door % kDoors;
            if (passed % 4096 == 0) runner.report(0);
        }
        return offset + before_start;
    }

    template <bool kIsPlain>
    void write_sublists(Index next, Index end, Order* order) const {
        struct Walker {
            Cursor at;
            Order cell;
            Order* out;
            Order* end;
        };
        const auto start = [&](Walker& walker) {
            if (next == end) return false;
            const PlacedSublist& sublist = placed_[next++];
            const Cursor at =
                stepper_.beyond(codes_ + block_of(sublist.door / kDoors), sublist.door % kDoors);
            Order* out = order + sublist.offset;
            walker = {at, first_cell(at.code - codes_), out, out + sublist.cells};
            return true;
        };
        const auto step = [this](Walker& walker) {
            walker.out += stepper_.template write<kIsPlain>(walker.at, walker.cell, walker.out,
                                                            walker.end - walker.out);
            return walker.out == walker.end;
        };
        interleave<8, Walker>(start, step, [](const Walker&) {});
    }

    const CycleTable& table_ = CycleTable::get();
    const Code* codes_;
    const Lattice& lattice_;
    Index start_block_;
    int start_corner_;
    Index splitters_;
    Buffer<Sublist> sublists_;
    Stepper<Order> stepper_;
    std::vector<PlacedSublist> placed_;
    /// Each with its place, which is negative for those before the start: they come last.
    std::vector<std::pair<Index, Order>> splitter_cells_;
};

}  // namespace

template <class Order>
Index walk_merged_cycle(Buffer<Code> codes, const Lattice& lattice, Vec3 start, Order* order, Runner& runner,
                        const std::uint8_t* mask) {
    Index outside = 0;
    if (lattice.all_odd()) {
        const Index cell = lattice.cell_index(start);
        if (mask == nullptr || mask[cell] != 0) order[outside++] = static_cast<Order>(cell);
        --start[0];
    }
    const auto kept =
        mask == nullptr ? Buffer<KeptCorners>() : kept_corners(mask, lattice, runner.part(0.05));
    Walk<Order> walk(codes.data(), kept.data(), lattice, start, runner.part(0.1));
    return outside + walk.write(order + outside, runner.rest());
}

template Index walk_merged_cycle(Buffer<Code>, const Lattice&, Vec3, std::int32_t*, Runner&,
                                 const std::uint8_t*);
template Index walk_merged_cycle(Buffer<Code>, const Lattice&, Vec3, std::int64_t*, Runner&,
                                 const std::uint8_t*);

}  // namespace ddsfc::detail
