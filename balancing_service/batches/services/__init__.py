"""Every write to a rotor type or a batch. Rotors and jobs are written through their own services."""
