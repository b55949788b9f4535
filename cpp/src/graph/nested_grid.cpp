// The method `nested`: the nested order of a grid's cells.
#include "graph/grid_leaves.hpp"
#include "graph/patch_path.hpp"
#include "grid/methods.hpp"

namespace ddsfc::detail {
namespace {

constexpr std::uint16_t kMasked = 0xffff;

/// The region of each cell on each face of a chunk, numbered within the chunk.
using Faces = std::array<std::vector<std::uint16_t>, 6>;

template <int D>
class NestedGrid {
public:
    NestedGrid(const GridDomain& domain, double alpha)
        : domain_(domain),
          chunks_(domain.lattice.cells, Patches<D>::kChunk),
          tolerance_(GridLeaves<D>(domain).tolerance(alpha)),
          nesting_(chunks_.size(), domain.features.count() + domain.weights.plain.extra_axes, domain.weights),
          paths_(domain.lattice, D, domain.top_level) {}

    template <class Order>
    Index write(Order* order, Runner& runner) {
        std::vector<Faces> faces(chunks_.size());
        const auto merge = [&](Index chunk, Worker& worker) { faces[chunk] = merge_chunk(chunk, worker); };
        for_each_with<Worker>(runner.part(0.5), chunks_.size(), merge, domain_);
        std::vector<Contact> across = contacts_across(std::move(faces), runner.part(0.02));
        const Index length = nesting_.merge_rest(std::move(across), runner.part(0.18));

        const auto write_chunk = [&](Index chunk, Worker& worker) {
            worker.reader.list(chunks_[chunk], tolerance_, false, worker.scratch.leaves);
            nesting_.order_chunk(chunk, worker.scratch, [&](const std::vector<RegionId>& run, Index place) {
                write_run(chunks_[chunk].origin, run, worker, order + place);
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

    Faces merge_chunk(Index chunk, Worker& worker) {
        const Box box = chunks_[chunk];
        worker.reader.list(box, tolerance_, true, worker.scratch.leaves);
        const std::vector<RegionId>& outcomes = nesting_.merge_chunk(chunk, worker.scratch);
        Faces faces;
        for (int face = 0; face < 2 * D && !outcomes.empty(); ++face) {
            const Box layer = Box{{}, box.sides}.layer(face);
            faces[face].resize(layer.cells());
            std::uint16_t* out = faces[face].data();
            for_each_cell(layer, [&](const Vec3& cell) {
                const RegionId leaf = worker.reader.leaf_at(cell);
                *out++ = leaf == kNoRegion ? kMasked : static_cast<std::uint16_t>(outcomes[leaf]);
            });
        }
        return faces;
    }

    std::vector<Contact> contacts_across(std::vector<Faces> faces, Runner& runner) const {
        const std::vector<RegionId> firsts = nesting_.first_regions();
        const Box all{{}, chunks_.counts()};
        std::vector<std::vector<Contact>> found(faces.size());
        runner.for_each(chunks_.size(), [&](Index chunk, int) {
            for (int axis = 0; axis < D; ++axis) {
                Vec3 place = all.cell_at(chunk);
                if (++place[axis] == all.sides[axis] && !domain_.periodic[axis]) continue;
                place[axis] %= all.sides[axis];
                const Index next = all.index_of(place);
                const auto &near = faces[chunk][face_of(axis, true)],
                           &far = faces[next][face_of(axis, false)];
                for (std::size_t i = 0; i < std::min(near.size(), far.size()); ++i) {
                    if (i > 0 && near[i] == near[i - 1] && far[i] == far[i - 1]) continue;
                    if (near[i] == kMasked || far[i] == kMasked) continue;
                    if (nesting_.label(chunk, near[i]) != nesting_.label(next, far[i])) continue;
                    found[chunk].push_back({firsts[chunk] + near[i], firsts[next] + far[i], 0});
                }
            }
            drop_repeats(found[chunk]);
        });
        std::vector<Contact> contacts;
        for (const auto& part : found) contacts.insert(contacts.end(), part.begin(), part.end());
        return contacts;
    }

    /// A patch is entered at the corner nearest to where the curve is, and left toward the next leaf.
    template <class Order>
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
            std::array<float, 3> gains{};
            for (int k = 0; k < D; ++k) {
                const bool high = behind[k] + exit[k] > 0;
                corner |= int{high} << k;
                gains[k] = high ? -ahead[k] : ahead[k];
                if (gains[k] > gains[axis]) axis = k;
            }
            for (const Index offset : paths_.path(patch.level, corner, axis))
                *out++ = static_cast<Order>(base + offset);
            const float reach = static_cast<float>((1 << patch.level) - 1) / 2;
            for (int k = 0; k < D; ++k) {
                exit[k] = (((corner ^ 1 << axis) >> k & 1) != 0 ? reach : -reach) * domain_.spacing[k];
            }
        }
    }

    const GridDomain& domain_;
    Chunks chunks_;
    float tolerance_;
    Nesting nesting_;
    PatchPaths paths_;
};

}  // namespace

Index write_nested(const GridView& grid, const CurveOptions& options, OrderPointer order, Runner& runner) {
    const GridDomain domain(grid, options, runner.part(0.05));
    if (domain.features.cells() == 0) return 0;
    const auto write = [&](auto* out) {
        return domain.lattice.ndim == 3 ? NestedGrid<3>(domain, options.alpha).write(out, runner.rest())
                                        : NestedGrid<2>(domain, options.alpha).write(out, runner.rest());
    };
    return std::visit(write, order);
}

}  // namespace ddsfc::detail
