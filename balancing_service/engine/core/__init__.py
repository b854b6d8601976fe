"""What every calculation is built from: units, vectors, input and result models, and errors."""
