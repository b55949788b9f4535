// From a buffer to a table of features: finds the hills and hollows of an image, and prints them as CSV.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <ddsfc/features.hpp>
#include <exception>
#include <iostream>
#include <vector>

namespace {

constexpr ddsfc::Index height = 96;
constexpr ddsfc::Index width = 128;

/// Two hills and a hollow. Your own program has such a buffer already.
std::vector<float> make_image() {
    std::vector<float> pixels;
    pixels.reserve(height * width);
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
            const auto spot = [&](int at_x, int at_y) {
                return std::fmax(0.0, 1 - std::hypot(x - at_x, y - at_y) / 16);
            };
            pixels.push_back(static_cast<float>(9 * spot(30, 25) + 4 * spot(95, 40) - 6 * spot(55, 70)));
        }
    }
    return pixels;
}

}  // namespace

int main() try {
    const std::vector<float> pixels = make_image();
    const ddsfc::GridView image = ddsfc::grid_view(pixels.data(), {height, width});

    std::vector<std::int32_t> labels(pixels.size());
    const ddsfc::FeatureTable table = ddsfc::features(image, {}, labels.data());
    const auto count = static_cast<ddsfc::Index>(table.size.size());
    const ddsfc::LabelStatistics values = ddsfc::label_statistics(image, labels.data(), count);

    std::cout << "feature,kind,peak,size,x,y,mean\n";
    for (ddsfc::Index row = 0; row < count; ++row) {
        const double* centroid = &table.centroid[row * table.axes];  // In the image's order of axes: y, x.
        std::cout << row + 1 << ',' << (table.sign[row] > 0 ? "hill" : "hollow") << ',' << table.peak[row]
                  << ',' << table.size[row] << ',' << centroid[1] << ',' << centroid[0] << ','
                  << values.mean[row] << '\n';
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
}
