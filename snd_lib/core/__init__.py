"""What every problem family shares: options, the clock, steps, results and errors."""
