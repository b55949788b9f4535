"""What every layer uses: argument checks, the memory guard, atomic writes and errors."""

from .version import __version__ as __version__
