# The build writes this module, with the number in cpp/include/ddsfc/version.hpp.
__version__: str
