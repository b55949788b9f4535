"""What every layer uses: argument checks, the memory guard, atomic writes and errors."""

__version__ = "0.1.0"
