// Writing the cycle is list ranking, done here with random splitters (Helman and JaJa 1999).
//
// About one block in a thousand is a *splitter*. Splitters cut the cycle into *sublists*, which threads first
// measure and, once a short sequential pass over the splitters has placed them, write. Following a sublist is
// a chain of dependent table look-ups, so each thread follows several at once.
#include "grid/cycle/walk.hpp"

#include <atomic>
#include <cstring>

#include "common/bits.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kSplitterSpacing = 1024;
constexpr Code kSplitter = 0x8000;
constexpr Index kUnmeasured = -1;

/// A sublist, as seen from the splitter's door at which it begins. Doors are numbered splitter * kDoors +
/// door.
struct Sublist {
    Index cells = kUnmeasured;
    Index far_door = 0;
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
            for (int lane = 0; lane < kLanes; ++lane) arrived |= unsigned{step(lanes[lane])} << lane;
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
    for (int lane = 0; lane < busy; ++lane) {
        Walker walker = walkers[lane];
        while (!step(walker)) continue;
        arrive(walker);
    }
}

template <class Order>
class Walk {
public:
    Walk(Buffer<Code> codes, const Lattice& lattice, const Vec3& start, Order* order)
        : codes_(std::move(codes)),
          lattice_(lattice),
          start_block_(lattice.block_index({start[0] / 2, start[1] / 2, start[2] / 2})),
          start_corner_(static_cast<int>(start[0] % 2 + start[1] % 2 * 2 + start[2] % 2 * 4)),
          splitters_((volume(lattice.blocks) + kSplitterSpacing - 1) / kSplitterSpacing),
          length_(volume(lattice.cells) / 2 * 2),
          order_(order),
          sublists_(splitters_ * kDoors) {
        for (int door = 0; door < kDoors; ++door) {
            const int axis = door / 4;
            block_move_[door] = lattice.across(door / 2);
            cell_move_[door] = static_cast<Order>((door / 2 % 2 == 1 ? 2 : -2) * lattice.cell_step[axis]);
        }
        for (const Arc& arc : table_.arcs) {
            lengths_.push_back(static_cast<std::uint8_t>(arc.length));
            auto& offsets = offsets_.emplace_back();
            for (int i = 0; i < 8; ++i) {
                const int corner = arc.corners[i];
                offsets[i] =
                    static_cast<Order>(dot({corner & 1, corner >> 1 & 1, corner >> 2}, lattice.cell_step));
            }
        }
        for (Index splitter = 0; splitter < splitters_; ++splitter) codes_[block_of(splitter)] |= kSplitter;
    }

    void run(Runner& runner) {
        std::vector<std::atomic<bool>> reached(sublists_.size());
        runner.part(0.35).for_ranges(splitters_, 64,
                                     [&](Index begin, Index end) { measure_sublists(begin, end, reached); });
        for (std::size_t door = 0; door < sublists_.size(); ++door) {
            const Sublist sublist = sublists_[door];
            if (sublist.cells != kUnmeasured)
                sublists_[sublist.far_door] = {sublist.cells, static_cast<Index>(door)};
        }
        const std::vector<PlacedSublist> placed = place_sublists(runner);
        runner.for_ranges(static_cast<Index>(placed.size()), 256, [&](Index begin, Index end) {
            vectorized([&] { write_sublists(placed.data() + begin, placed.data() + end); });
        });
        // Written last, so that the threads above are the first to touch the output's pages.
        for (const auto& [offset, cell] : splitter_cells_) order_[offset] = cell;
    }

private:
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

    /// A sublist has two ends. `reached` marks those that a walker arrived at, which spares most second
    /// walks.
    void measure_sublists(Index begin, Index end, std::vector<std::atomic<bool>>& reached) {
        struct Walker {
            const Code* code;
            Index entry;
            Index cells;
            Index origin;
        };
        const auto arrive = [&](const Walker& walker) {
            const Index far_door = (walker.code - codes_.data()) / kSplitterSpacing * kDoors + walker.entry;
            sublists_[walker.origin] = {walker.cells, far_door};
            reached[far_door].store(true, std::memory_order_relaxed);
        };
        Index next = 0;
        const auto start = [&](Walker& walker) {
            while (next < (end - begin) * kDoors) {
                const Index splitter = begin + next % (end - begin);
                const int door = static_cast<int>(next++ / (end - begin));
                const Index block = block_of(splitter);
                if (visits_of(block)[door] == CycleTable::kNoVisit) continue;
                if (reached[splitter * kDoors + door].load(std::memory_order_relaxed)) continue;
                walker = {&codes_[block + block_move_[door]], facing_door(door), 0, splitter * kDoors + door};
                if ((*walker.code & kSplitter) == 0) return true;
                arrive(walker);
            }
            return false;
        };
        const auto step = [visits = table_.visits.data(), lengths = lengths_.data(), this](Walker& walker) {
            const unsigned visit = visits[*walker.code][walker.entry];
            walker.cells += lengths[visit / 16];
            walker.code += block_move_[visit % 16];
            walker.entry = facing_door(static_cast<int>(visit % 16));
            return (*walker.code & kSplitter) != 0;
        };
        interleave<4, Walker>(start, step, arrive);
    }

    /// The door through which the curve enters the start's block to reach the start, and the cells before it.
    std::pair<int, Index> find_start() const {
        for (int door = 0;; ++door) {
            const CycleTable::Visit visit = visits_of(start_block_)[door];
            if (visit == CycleTable::kNoVisit) continue;
            const Arc& arc = table_.arcs[visit / 16];
            for (int i = 0; i < arc.length; ++i) {
                if (arc.corners[i] == start_corner_) return {door, i};
            }
        }
    }

    /// Goes once round the splitters, lists their own cells, and gives each sublist its place.
    std::vector<PlacedSublist> place_sublists(Runner& runner) {
        const auto [first_door, before_start] = find_start();
        std::vector<PlacedSublist> placed;
        Index splitter = start_block_ / kSplitterSpacing;
        Index entry = first_door;
        Index offset = -before_start;
        for (Index passed = 1; offset < length_ - before_start; ++passed) {
            const Index block = block_of(splitter);
            const CycleTable::Visit visit = visits_of(block)[entry];
            const Order cell = first_cell(block);
            for (int i = 0; i < lengths_[visit / 16]; ++i, ++offset) {
                splitter_cells_.emplace_back(offset < 0 ? offset + length_ : offset,
                                             cell + offsets_[visit / 16][i]);
            }
            if (entry == CycleTable::kWholeCycle) break;
            const Index door = splitter * kDoors + visit % 16;
            const Sublist& sublist = sublists_[door];
            if (sublist.cells > 0) placed.push_back({door, offset, sublist.cells});
            offset += sublist.cells;
            splitter = sublist.far_door / kDoors;
            entry = sublist.far_door % kDoors;
            if (passed % 4096 == 0) runner.report(0);
        }
        return placed;
    }

    void write_sublists(const PlacedSublist* next, const PlacedSublist* end) const {
        struct Walker {
            const Code* code;
            Index entry;
            Order cell;
            Order* out;
            Order* end;
        };
        const auto advance = [this](Walker& walker, unsigned visit) {
            walker.out += lengths_[visit / 16];
            walker.code += block_move_[visit % 16];
            walker.cell += cell_move_[visit % 16];
            walker.entry = facing_door(static_cast<int>(visit % 16));
        };
        // Near its end a sublist is written cell by cell, since what follows belongs to another walker.
        const auto finish = [&](Walker walker) {
            while (walker.out < walker.end) {
                const unsigned visit = table_.visits[*walker.code][walker.entry];
                for (int i = 0; i < lengths_[visit / 16]; ++i)
                    walker.out[i] = walker.cell + offsets_[visit / 16][i];
                advance(walker, visit);
            }
        };
        const auto start = [&](Walker& walker) {
            while (next != end) {
                const PlacedSublist& sublist = *next++;
                const int door = static_cast<int>(sublist.door % kDoors);
                const Index block = block_of(sublist.door / kDoors) + block_move_[door];
                Order* out = order_ + sublist.offset;
                walker = {&codes_[block], facing_door(door), first_cell(block), out, out + sublist.cells};
                if (sublist.cells >= 8) return true;
                finish(walker);
            }
            return false;
        };
        const auto step = [&advance, visits = table_.visits.data(),
                           offsets = offsets_.data()](Walker& walker) {
            const unsigned visit = visits[*walker.code][walker.entry];
            const Order* __restrict offset = offsets[visit / 16].data();
            Order* __restrict out = walker.out;
            const Order cell = walker.cell;
            std::array<Order, 8> cells;
            for (int i = 0; i < 8; ++i) cells[i] = cell + offset[i];
            for (int i = 0; i < 8; ++i) out[i] = cells[i];
            advance(walker, visit);
            return walker.end - walker.out < 8;
        };
        interleave<3, Walker>(start, step, finish);
    }

    const CycleTable& table_ = CycleTable::get();
    Buffer<Code> codes_;
    const Lattice& lattice_;
    Index start_block_;
    int start_corner_;
    Index splitters_;
    Index length_;
    Order* order_;
    std::vector<Sublist> sublists_;
    std::vector<std::pair<Index, Order>> splitter_cells_;
    std::vector<std::uint8_t> lengths_;          ///< By arc.
    std::vector<std::array<Order, 8>> offsets_;  ///< By arc: each cell's index, less the block's first.
    std::array<Index, 16> block_move_{};         ///< By door.
    std::array<Order, 16> cell_move_{};
};

}  // namespace

template <class Order>
void walk_merged_cycle(Buffer<Code> codes, const Lattice& lattice, Vec3 start, Order* order, Runner& runner) {
    if (lattice.all_odd()) {
        *order++ = static_cast<Order>(lattice.cell_index(start));
        --start[0];
    }
    Walk<Order>(std::move(codes), lattice, start, order).run(runner);
}

template void walk_merged_cycle(Buffer<Code>, const Lattice&, Vec3, std::int32_t*, Runner&);
template void walk_merged_cycle(Buffer<Code>, const Lattice&, Vec3, std::int64_t*, Runner&);

}  // namespace ddsfc::detail
