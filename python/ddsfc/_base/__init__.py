"""What every layer uses: argument checks, the memory guard, atomic writes and errors."""
