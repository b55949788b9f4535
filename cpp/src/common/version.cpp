#include "ddsfc/version.hpp"

#define DDSFC_QUOTE(text) #text
#define DDSFC_DIGITS(macro) DDSFC_QUOTE(macro)

namespace ddsfc {

const char* version() {
    return DDSFC_DIGITS(DDSFC_VERSION_MAJOR) "." DDSFC_DIGITS(DDSFC_VERSION_MINOR) "." DDSFC_DIGITS(
        DDSFC_VERSION_PATCH);
}

}  // namespace ddsfc
