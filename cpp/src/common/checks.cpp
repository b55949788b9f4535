#include "common/checks.hpp"

#include <limits>
#include <locale>
#include <sstream>

namespace ddsfc::detail {

std::string quote(const std::vector<Index>& numbers) {
    std::string text;
    for (const Index number : numbers) text += (text.empty() ? "" : ", ") + std::to_string(number);
    return "(" + text + (numbers.size() == 1 ? ",)" : ")");
}

std::string quote(double number, int digits) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(digits);
    text << number;
    return text.str();
}

void check_share(double share, const std::string& name) {
    if (!(share >= 0 && share <= 1)) refuse(name + " must be in [0, 1], got " + quote(share));
}

void check_scale(Scale scale) {
    if (scale < Scale::automatic || scale > Scale::rank) refuse("the scale is unknown");
}

Index check_shape(const std::vector<Index>& shape, Index most) {
    if (shape.size() != 2 && shape.size() != 3)
        refuse("the grid must be 2D or 3D, got shape " + quote(shape));
    Index cells = 1;
    for (const Index side : shape) {
        if (side < 1) refuse("the grid is empty: its sides are " + quote(shape));
        if (side > most / cells) refuse("the grid is too large: its shape is " + quote(shape));
        cells *= side;
    }
    return cells;
}

Index check_grid(const GridView& grid) {
    if (grid.channels < 1) refuse("there must be at least one channel, got " + std::to_string(grid.channels));
    const Index cells = check_shape(grid.shape, (Index{1} << 56) / grid.channels);
    if (!grid.strides.empty() && grid.strides.size() != grid.shape.size())
        refuse("strides " + quote(grid.strides) + " do not match shape " + quote(grid.shape));
    if (grid.data == nullptr) refuse("the grid's data pointer is null");
    return cells;
}

void check_table(const TableView& table, Index rows, const std::string& name, const std::string& row_name) {
    if (table.rows != rows || table.columns < 1) {
        refuse(name + " must have a row for each of the " + std::to_string(rows) + " " + row_name +
               ", got shape " + quote({table.rows, table.columns}));
    }
    if (table.data == nullptr) refuse("the data of " + name + " is null");
    if (rows > std::numeric_limits<std::uint32_t>::max())
        refuse(name + " must have fewer than 2^32 rows, got " + std::to_string(rows));
}

}  // namespace ddsfc::detail
