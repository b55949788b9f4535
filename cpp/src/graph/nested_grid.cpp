// The method `nested`: the nested order of a grid's cells.
#include "common/unroll.hpp"
#include "graph/grid_leaves.hpp"
#include "graph/patch_path.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

/// Without a branch.
float with_sign_flipped(float number, bool flips) {
    return bit_cast<float>(bit_cast<std::uint32_t>(number) ^ std::uint32_t{flips} << 31);
}

/// The pairs of regions that face each other, with that of `near` in the high half. A cache drops most
/// repeats.
std::vector<std::uint32_t> facing_pairs(const std::vector<std::uint16_t>& near,
                                        const std::vector<std::uint16_t>& far) {
    constexpr int kBits = 9;
    std::array<std::uint32_t, 1 << kBits> recent;
    recent.fill(std::uint32_t{kMasked} << 16);
    std::vector<std::uint32_t> pairs(std::min(near.size(), far.size()));
    std::size_t count = 0;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        const std::uint32_t pair = std::uint32_t{near[i]} << 16 | far[i];
        pairs[count] = pair;
        count += std::exchange(recent[pair * 0x9e3779b9U >> (32 - kBits)], pair) != pair ? 1 : 0;
    }
    pairs.resize(count);
    return pairs;
}

template <int D, class Order>
class NestedGrid {
public:
    NestedGrid(const GridDomain& domain, double alpha, Runner& runner)
        : domain_(domain),
          chunks_(domain.lattice.cells, Patches<D>::kChunk),
          tolerance_(GridLeaves<D>::tolerance(domain, alpha, runner)),
          nesting_(chunks_.size(), domain.features.count() + domain.weights.plain.extra_axes, domain.weights),
          paths_(domain.lattice, D, domain.top_level) {}

    Index write(Order* order, Runner& runner) {
        std::vector<Faces> faces(chunks_.size());
        std::vector<std::optional<SavedLeaves>> saved(chunks_.size());
        const auto merge = [&](Index chunk, Worker& worker) {
            worker.reader.list(chunks_[chunk], tolerance_, true, worker.scratch.leaves);
            saved[chunk] = worker.reader.save(chunks_[chunk], worker.scratch.leaves.graph);
            faces[chunk] = worker.reader.on_faces(nesting_.merge_chunk(chunk, worker.scratch));
        };
        for_each_with<Worker>(runner.part(0.5), chunks_.size(), merge, domain_);
        std::vector<ContactRun> across = contacts_across(std::move(faces), runner.part(0.02));
        const Index length = nesting_.merge_rest(std::move(across), runner.part(0.18));

        const auto write_chunk = [&](Index chunk, Worker& worker) {
            if (saved[chunk]) {
                worker.reader.restore(chunks_[chunk], std::move(*saved[chunk]), worker.scratch.leaves.graph);
            } else {
                worker.reader.list(chunks_[chunk], tolerance_, false, worker.scratch.leaves);
            }
            nesting_.order_chunk(chunk, worker.scratch, [&](const std::vector<RegionId>& run, Index place) {
                vectorized([&] { write_run(chunks_[chunk].origin, run, worker, order + place); });
            });
        };
        for_each_with<Worker>(runner.rest(), chunks_.size(), write_chunk, domain_);
        return length;
    }

private:
    struct Worker {
        explicit Worker(const GridDomain& domain) : reader(domain), scratch(domain.weights) {}
        GridLeaves<D> reader;
        Nesting::Scratch scratch;
    };

    std::vector<ContactRun> contacts_across(std::vector<Faces> faces, Runner& runner) const {
        const std::vector<RegionId> firsts = nesting_.first_regions();
        const Box all{{}, chunks_.counts()};
        std::vector<ContactRun> found(faces.size());
        runner.for_each(chunks_.size(), [&](Index chunk, int) {
            for (int axis = 0; axis < D; ++axis) {
                Vec3 place = all.cell_at(chunk);
                if (++place[axis] == all.sides[axis] && !domain_.periodic[axis]) continue;
                place[axis] %= all.sides[axis];
                const Index next = all.index_of(place);
                for (const std::uint32_t pair :
                     facing_pairs(faces[chunk][face_of(axis, true)], faces[next][face_of(axis, false)])) {
                    const RegionId near = pair >> 16, far = pair & kMasked;
                    if (near != kMasked && far != kMasked &&
                        nesting_.label(chunk, near) == nesting_.label(next, far))
                        found[chunk].contacts.push_back({firsts[chunk] + near, firsts[next] + far, 0});
                }
            }
            drop_repeats(found[chunk].contacts);
        });
        return found;
    }

    /// A patch is entered at the corner nearest to where the curve is, and left toward the next leaf.
    void write_run(const Vec3& origin, const std::vector<RegionId>& run, const Worker& worker,
                   Order* out) const {
        const Forest& forest = worker.scratch.forest;
        const Index first_cell = domain_.lattice.cell_index(origin);
        std::array<float, 3> exit{};  // From the centre of the leaf before.
        for (std::size_t i = 1; i + 1 < run.size(); ++i) {
            const Patch& patch = worker.reader.patch(run[i]);
            const Index base = first_cell + dot(patch.first(), domain_.lattice.cell_step);
            if (patch.level == 0) {
                *out++ = static_cast<Order>(base);
                exit = {};
                continue;
            }
            const auto behind = domain_.offset(forest[run[i]], forest[run[i - 1]]);
            const auto ahead = domain_.offset(forest[run[i]], forest[run[i + 1]]);
            int corner = 0, axis = 0;
            float most = -std::numeric_limits<float>::infinity();
            unroll<D>([&](auto k) {
                const bool high = behind[k] + exit[k] > 0;
                corner |= int{high} << k;
                const float gain = with_sign_flipped(ahead[k], high);
                axis = select(gain > most, int{k}, axis);
                most = std::max(most, gain);
            });
            const Order* __restrict path = paths_.path(patch.level, corner, axis);
            for (const Order* const end = path + (1 << D * patch.level); path < end;
                 path += 1 << D, out += 1 << D) {
                std::array<Order, 1 << D> cells;
                for (int k = 0; k < 1 << D; ++k) cells[k] = static_cast<Order>(base) + path[k];
                std::memcpy(out, cells.data(), sizeof cells);
            }
            const float reach = static_cast<float>((1 << patch.level) - 1) / 2;
            unroll<D>([&](auto k) {
                exit[k] = with_sign_flipped(reach * domain_.spacing[k], ((corner ^ 1 << axis) >> k & 1) == 0);
            });
        }
    }

    const GridDomain& domain_;
    Chunks chunks_;
    float tolerance_;
    Nesting nesting_;
    PatchPaths<Order> paths_;
};

}  // namespace

Index write_nested(const GridView& grid, const CurveOptions& options, OrderPointer order, Runner& runner) {
    const GridDomain domain(grid, options, runner.part(0.05));
    if (domain.features.cells() == 0) return 0;
    const auto write = [&](auto* out) {
        using Order = std::remove_pointer_t<decltype(out)>;
        const auto write_with = [&](auto dimensions) {
            NestedGrid<decltype(dimensions)::value, Order> nested(domain, options.alpha, runner.part(0));
            return nested.write(out, runner.rest());
        };
        return domain.lattice.ndim == 3 ? write_with(std::integral_constant<int, 3>{})
                                        : write_with(std::integral_constant<int, 2>{});
    };
    return std::visit(write, order);
}

}  // namespace ddsfc::detail
