// Each item updates a running mean and the squares around it, which avoids cancellation (West 1979).
#include "measures/weighted.hpp"

#include "common/checks.hpp"
#include "common/values.hpp"

namespace ddsfc::detail::measures {

void add_weighted(const TableView& layers, const Index* labels, const double* weights, Index count,
                  double* statistics) {
    const Index items = layers.columns;
    if (std::any_of(labels, labels + items, [count](Index label) { return label < -1 || label >= count; }))
        refuse("labels must be from -1 to " + std::to_string(count - 1));
    for (Index layer = 0; layer < layers.rows; ++layer) {
        for (Index item = 0; item < items; ++item) {
            const double value = layers.data[layer * items + item], weight = weights[item];
            if (!is_number(value) || !(weight > 0) || labels[item] < 0) continue;
            double* const own = statistics + (layer * count + labels[item]) * kStatistics;
            const double before = own[kWeight], difference = value - own[kMean];
            own[kWeight] += weight;
            const double step = difference * (weight / own[kWeight]);
            own[kMean] += step;
            own[kSquares] += before * step * difference;
            own[kLeast] = before > 0 ? std::min(own[kLeast], value) : value;
            own[kGreatest] = before > 0 ? std::max(own[kGreatest], value) : value;
        }
    }
}

}  // namespace ddsfc::detail::measures
