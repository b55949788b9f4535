#include "display/seeds.hpp"

#include "common/checks.hpp"

namespace ddsfc::detail::display {
namespace {

/// What is known of an island so far. Heights are values times its sign.
struct Shore {
    double lowest = kInfinity;  ///< Of its own cells.
    double beside = kNaN;       ///< The highest of their neighbours outside it.
    Index seed = -1;
};

using Reader = double (*)(const void*, Index);

class Survey {
public:
    Survey(const SeededTree& tree, const Values& values)
        : shores(tree.parent.size()),
          tree_(tree),
          data_(values.data),
          read_(with_type(values.scalar, [](auto type) -> Reader {
              return [](const void* data, Index i) {
                  return static_cast<double>(static_cast<const decltype(type)*>(data)[i]);
              };
          })) {}

    /// Looks at every cell. It gives up, with false, as soon as a flood is seen to leak out of its island.
    template <class Island>
    bool run(const Island* innermost, const Vec3& sides) {
        const auto background = static_cast<Island>(shores.size() - 2);
        const Vec3 steps{1, sides[0], sides[0] * sides[1]};
        for (Index row = 0; row < sides[1] * sides[2]; ++row) {
            const Island* const first = innermost + row * sides[0];
            Island differs = 0;
            for (Index x = 0; x < sides[0]; ++x) differs |= first[x] ^ background;
            if (differs == 0) continue;
            const Index y = row % sides[1], z = row / sides[1];
            for (Index x = 0, cell = row * sides[0]; x < sides[0]; ++x, ++cell) {
                const Island own = innermost[cell];
                if (own == background || own == 0) continue;
                if (own >= shores.size()) refuse("a cell lies in an island that the tree lacks");
                if (own > background) {
                    missing += static_cast<Index>(std::isnan(read_(data_, cell)));
                    continue;
                }
                Shore& shore = shores[own];
                const auto height = [&](Index at) { return tree_.sign[own] * read_(data_, at); };
                const auto look_at = [&](Index other) {
                    if (innermost[other] < own || innermost[other] == background)
                        shore.beside = std::fmax(shore.beside, height(other));
                };
                if (const double level = height(cell); level <= shore.lowest)
                    shore = {level, shore.beside, cell};
                const Vec3 place{x, y, z};
                for (int axis = 0; axis < 3; ++axis) {
                    if (place[axis] > 0) look_at(cell - steps[axis]);
                    if (place[axis] + 1 < sides[axis]) look_at(cell + steps[axis]);
                }
                if (shore.beside >= shore.lowest) return false;
            }
        }
        return true;
    }

    std::vector<Shore> shores;
    Index missing = 0;  ///< The cells of the last island that are NaN.

private:
    const SeededTree& tree_;
    const void* data_;
    Reader read_;
};

}  // namespace

std::optional<std::vector<Index>> seeds_of(const SeededTree& tree, const Vec3& sides, const Values& innermost,
                                           const Values& values) {
    const std::size_t count = tree.parent.size();
    if (count < 3 || tree.sign.size() != count)
        refuse("a tree must have 3 islands or more, each with a sign");
    Survey survey(tree, values);
    const bool is_tight = with_type(innermost.scalar, [&](auto type) -> bool {
        if constexpr (std::is_unsigned_v<decltype(type)>) {
            return survey.run(static_cast<const decltype(type)*>(innermost.data), sides);
        } else {
            refuse("the numbers of islands must be unsigned");
        }
    });
    if (!is_tight || survey.missing < tree.missing) return std::nullopt;
    std::vector<Index> seeds(count, -1);
    for (std::size_t island = 1; island + 2 < count; ++island) {
        const Shore& shore = survey.shores[island];
        const Index parent = tree.parent[island];
        if (shore.seed < 0 || (parent > 0 && shore.lowest < survey.shores.at(parent).lowest))
            return std::nullopt;
        seeds[island] = tree.sign[island] < 0 ? ~shore.seed : shore.seed;
    }
    return seeds;
}

}  // namespace ddsfc::detail::display
