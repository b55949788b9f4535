// Writing the cycle is list ranking, done here with random splitters (Helman and JaJa 1999).
//
// About one block in a thousand is a *station*. Stations cut the cycle into *legs*, which threads first
// measure and, once a short sequential pass over the stations has placed them, write. Following a leg is a
// chain of dependent table look-ups, so each thread follows several at once.
#include "grid/walk.hpp"

#include <atomic>
#include <cstring>

#include "common/bits.hpp"
#include "common/simd.hpp"

namespace ddsfc::detail {
namespace {

constexpr Index kStationSpacing = 1024;
constexpr Code kStation = 0x8000;
constexpr Index kUnmeasured = -1;

/// A leg, as seen from the station's door at which it begins. Doors are numbered station * kDoors + door.
struct Leg {
    Index cells = kUnmeasured;
    Index far_door = 0;
};

struct PlacedLeg {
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
          stations_((volume(lattice.blocks) + kStationSpacing - 1) / kStationSpacing),
          length_(volume(lattice.cells) / 2 * 2),
          order_(order),
          legs_(stations_ * kDoors) {
        for (int door = 0; door < kDoors; ++door) {
            const int axis = door / 4;
            block_move_[door] = lattice.across(door / 2);
            cell_move_[door] = static_cast<Order>((door / 2 % 2 == 1 ? 2 : -2) * lattice.cell_step[axis]);
        }
        for (const Passage& passage : table_.passages) {
            lengths_.push_back(static_cast<std::uint8_t>(passage.length));
            auto& offsets = offsets_.emplace_back();
            for (int i = 0; i < 8; ++i) {
                const int corner = passage.corners[i];
                offsets[i] =
                    static_cast<Order>(dot({corner & 1, corner >> 1 & 1, corner >> 2}, lattice.cell_step));
            }
        }
        for (Index station = 0; station < stations_; ++station) codes_[block_of(station)] |= kStation;
    }

    void run(Runner& runner) {
        std::vector<std::atomic<bool>> reached(legs_.size());
        runner.part(0.35).for_ranges(stations_, 64,
                                     [&](Index begin, Index end) { measure_legs(begin, end, reached); });
        for (std::size_t door = 0; door < legs_.size(); ++door) {
            const Leg leg = legs_[door];
            if (leg.cells != kUnmeasured) legs_[leg.far_door] = {leg.cells, static_cast<Index>(door)};
        }
        const std::vector<PlacedLeg> placed = place_legs(runner);
        runner.for_ranges(static_cast<Index>(placed.size()), 256, [&](Index begin, Index end) {
            vectorized([&] { write_legs(placed.data() + begin, placed.data() + end); });
        });
        // Written last, so that the threads above are the first to touch the output's pages.
        for (const auto& [offset, cell] : station_cells_) order_[offset] = cell;
    }

private:
    /// One block in each run of kStationSpacing, at random so that no pattern in the tree can avoid them all.
    Index block_of(Index station) const {
        if (station == start_block_ / kStationSpacing) return start_block_;
        const Index first = station * kStationSpacing;
        const Index room = std::min(kStationSpacing, volume(lattice_.blocks) - first);
        return first + static_cast<Index>(mix(station) % room);
    }

    const std::array<CycleTable::Visit, 16>& visits_of(Index block) const {
        return table_.visits[codes_[block] & (kStation - 1)];
    }

    Order first_cell(Index block) const {
        const Vec3 at = lattice_.block_at(block);
        return static_cast<Order>(lattice_.cell_index({2 * at[0], 2 * at[1], 2 * at[2]}));
    }

    /// A leg has two ends. `reached` marks those that a walker arrived at, which spares most second walks.
    void measure_legs(Index begin, Index end, std::vector<std::atomic<bool>>& reached) {
        struct Walker {
            const Code* code;
            Index entry;
            Index cells;
            Index origin;
        };
        const auto arrive = [&](const Walker& walker) {
            const Index far_door = (walker.code - codes_.data()) / kStationSpacing * kDoors + walker.entry;
            legs_[walker.origin] = {walker.cells, far_door};
            reached[far_door].store(true, std::memory_order_relaxed);
        };
        Index next = 0;
        const auto start = [&](Walker& walker) {
            while (next < (end - begin) * kDoors) {
                const Index station = begin + next % (end - begin);
                const int door = static_cast<int>(next++ / (end - begin));
                const Index block = block_of(station);
                if (visits_of(block)[door] == CycleTable::kNoVisit) continue;
                if (reached[station * kDoors + door].load(std::memory_order_relaxed)) continue;
                walker = {&codes_[block + block_move_[door]], facing_door(door), 0, station * kDoors + door};
                if ((*walker.code & kStation) == 0) return true;
                arrive(walker);
            }
            return false;
        };
        const auto step = [visits = table_.visits.data(), lengths = lengths_.data(), this](Walker& walker) {
            const unsigned visit = visits[*walker.code][walker.entry];
            walker.cells += lengths[visit / 16];
            walker.code += block_move_[visit % 16];
            walker.entry = facing_door(static_cast<int>(visit % 16));
            return (*walker.code & kStation) != 0;
        };
        interleave<4, Walker>(start, step, arrive);
    }

    /// The door through which the curve enters the start's block to reach the start, and the cells before it.
    std::pair<int, Index> find_start() const {
        for (int door = 0;; ++door) {
            const CycleTable::Visit visit = visits_of(start_block_)[door];
            if (visit == CycleTable::kNoVisit) continue;
            const Passage& passage = table_.passages[visit / 16];
            for (int i = 0; i < passage.length; ++i) {
                if (passage.corners[i] == start_corner_) return {door, i};
            }
        }
    }

    /// Goes once round the stations, lists their own cells, and gives each leg its place.
    std::vector<PlacedLeg> place_legs(Runner& runner) {
        const auto [first_door, before_start] = find_start();
        std::vector<PlacedLeg> placed;
        Index station = start_block_ / kStationSpacing;
        Index entry = first_door;
        Index offset = -before_start;
        for (Index passed = 1; offset < length_ - before_start; ++passed) {
            const Index block = block_of(station);
            const CycleTable::Visit visit = visits_of(block)[entry];
            const Order cell = first_cell(block);
            for (int i = 0; i < lengths_[visit / 16]; ++i, ++offset) {
                station_cells_.emplace_back(offset < 0 ? offset + length_ : offset,
                                            cell + offsets_[visit / 16][i]);
            }
            if (entry == CycleTable::kWholeCycle) break;
            const Index door = station * kDoors + visit % 16;
            const Leg& leg = legs_[door];
            if (leg.cells > 0) placed.push_back({door, offset, leg.cells});
            offset += leg.cells;
            station = leg.far_door / kDoors;
            entry = leg.far_door % kDoors;
            if (passed % 4096 == 0) runner.report(0);
        }
        return placed;
    }

    void write_legs(const PlacedLeg* next, const PlacedLeg* end) const {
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
        // Near its end a leg is written cell by cell, since what follows belongs to another walker.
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
                const PlacedLeg& leg = *next++;
                const int door = static_cast<int>(leg.door % kDoors);
                const Index block = block_of(leg.door / kDoors) + block_move_[door];
                Order* out = order_ + leg.offset;
                walker = {&codes_[block], facing_door(door), first_cell(block), out, out + leg.cells};
                if (leg.cells >= 8) return true;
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
    Index stations_;
    Index length_;
    Order* order_;
    std::vector<Leg> legs_;
    std::vector<std::pair<Index, Order>> station_cells_;
    std::vector<std::uint8_t> lengths_;          ///< By passage.
    std::vector<std::array<Order, 8>> offsets_;  ///< By passage: each cell's index, less the block's first.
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
