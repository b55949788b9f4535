// Orders an image of a disk by a data-driven curve and by Hilbert's, and counts the pieces that each cuts
// the disk into. Fails unless the data-driven curve keeps it in fewer.
#include <cmath>
#include <cstdlib>
#include <ddsfc/grid.hpp>
#include <exception>
#include <iostream>
#include <vector>

namespace {

constexpr ddsfc::Index height = 96;
constexpr ddsfc::Index width = 128;

std::vector<float> disk_image() {
    std::vector<float> pixels;
    pixels.reserve(height * width);
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
            pixels.push_back(std::hypot(y - 45, x - 60) < 30 ? 1.0F : 0.0F);
        }
    }
    return pixels;
}

int count_pieces(const std::vector<float>& pixels, ddsfc::Method method) {
    ddsfc::CurveOptions options;
    options.method = method;
    const auto grid = ddsfc::grid_view(pixels.data(), {height, width});

    int pieces = 0;
    float previous = 0;
    for (const ddsfc::Index cell : ddsfc::curve(grid, options)) {
        pieces += pixels[cell] > previous ? 1 : 0;
        previous = pixels[cell];
    }
    return pieces;
}

}  // namespace

int main() try {
    const auto pixels = disk_image();
    const int data_driven = count_pieces(pixels, ddsfc::Method::automatic);
    const int hilbert = count_pieces(pixels, ddsfc::Method::hilbert);
    std::cout << "pieces of the disk: " << data_driven << " data-driven, " << hilbert << " Hilbert\n";
    return 0 < data_driven && data_driven < hilbert ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
}
