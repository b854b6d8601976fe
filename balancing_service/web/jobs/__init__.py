"""The guided job: a rotor, its set-up, and then always the one next step."""
