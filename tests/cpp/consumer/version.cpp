// Prints the release that the header states, in both forms, and the one that the library reports.
#include <cstdio>
#include <ddsfc/version.hpp>

#if DDSFC_VERSION < 300
#error "the preprocessor must be able to compare releases"
#endif

int main() {
    std::printf("%d.%d.%d %d %s\n", DDSFC_VERSION_MAJOR, DDSFC_VERSION_MINOR, DDSFC_VERSION_PATCH,
                DDSFC_VERSION, ddsfc::version());
}
